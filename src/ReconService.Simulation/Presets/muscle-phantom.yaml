version: 1
name: muscle-phantom
description: A bottle of the compounds of muscle; 16 × 16 EPSI at 2410 Hz in 286 s.
relaxation: shot-by-shot
anatomy: true
protocol: {fov-mm: [160, 160, 30], shifts: 4, bandwidth-hz: 2410, averages: 32, weighted: true, dummies: 20}
pulses: {flip-deg: 22}
receiver: {noise-density: 0.2}
compartments:
  - {name: bottle, tissue: muscle-solution, shape: cylinder, radii-mm: [45, 45, 80], temperature-c: 21}
