using ReconService.Core;
using static ReconService.Gadgets.Tests.Scenes;

namespace ReconService.Gadgets.Tests;

public sealed class ReadoutTests
{
    [Fact]
    public async Task OrderAloneGivesWhatTheCountersGive()
    {
        var scenario = Small.With(p => p with { Averages = 3, Weighted = true, Frames = 2, Dummies = 2 }).WithNoise(0.1);
        var counted = await Outcome.Of(scenario);
        var ordered = await Outcome.Of(scenario.With(p => p with { Counters = false }), "readouts.order=sequential protocol.weightedAveraging=true");

        Assert.Equal(
            counted.Results.OfType<Spectra>().Select(frame => frame.Samples), ordered.Results.OfType<Spectra>().Select(frame => frame.Samples));
        Assert.Equal("", ordered.Warnings);
    }

    [Fact]
    public async Task WeightedAveragingThatTheHeaderDoesNotStateIsPointedOut()
    {
        var outcome = await Outcome.Of(
            Small.With(p => p with { Averages = 3, Weighted = true, Counters = false }), "readouts.order=sequential protocol.weightedAveraging=");

        Assert.Contains("protocol.weightedAveraging=true", outcome.Warnings);
    }

    [Fact]
    public async Task OneChannelWhereEightWereAnnouncedIsUsedWithAWarning()
    {
        var outcome = await Outcome.Of(Csi, "protocol.receiverChannels=8");

        Assert.Contains("announces 8 channels, and the readouts have 1", outcome.Warnings);
        Assert.InRange(outcome.ErrorPercent, 0, 0.01);
    }

    [Fact]
    public void EachCounterChoiceIsTheCounterOfItsName() =>
        Assert.All(Enum.GetValues<Counter>(), counter => Assert.Equal($"{counter}", $"{(CounterChoice)counter}"));

    [Fact]
    public async Task CountersMayMeanOtherThings()
    {
        static bool Move(Readout readout, int shot, int echo)
        {
            ref var header = ref readout.Header;
            (header[Counter.User1], header[Counter.Set], header[Counter.Contrast], header[Counter.Segment]) =
                (header[Counter.Contrast], header[Counter.Segment], 0, 0);
            return true;
        }

        Assert.InRange((await Outcome.Of(Small, "readouts.echo-counter=user1 readouts.shift-counter=set", edit: Move)).ErrorPercent, 0, 0.1);
        Assert.InRange((await Outcome.Of(Small, "readouts.echo-counter=none readouts.shift-counter=set", edit: Move)).ErrorPercent, 0, 0.1);
        Assert.Contains("'set' changes but has no role", (await Outcome.Of(Small, "readouts.echo-counter=user1", edit: Move)).Warnings);
    }

    [Fact]
    public async Task AScanWithoutCountersIsToldToUseItsOrder()
    {
        var fault = await Assert.ThrowsAsync<ReconException>(() => Outcome.Of(Small.With(p => p with { Counters = false })));

        Assert.Contains("readouts.order=sequential", fault.Message);
    }

    [Theory]
    [InlineData("protocol.echoTrainShifts=2", "'segment', which gives the shift and should run from 0 to 1")]
    [InlineData("protocol.flyback=true", "the header says flyback")]
    [InlineData("protocol.ignoredChannels=0", "leave at least one")]
    [InlineData("protocol.echoSpacing=100", "does not fit into the echo spacing")]
    [InlineData("protocol.echoSpacing=1000000 protocol.echoTrainShifts=2", "would be 1 Hz wide")]
    [InlineData("protocol.centreSample=40", "protocol.centreSample")]
    [InlineData("protocol.matrixY=5000", "limit on the matrix")]
    [InlineData("merge-shifts.enabled=false", "needs 'merge-shifts' before it")]
    [InlineData("delay-correction.enabled=false", "needs 'delay-correction' before it")]
    [InlineData("separate-echoes.enabled=false", "needs 'separate-echoes' before it")]
    public async Task WhatWouldGiveNonsenseIsRefusedByName(string setting, string expected) =>
        Assert.Contains(expected, (await Assert.ThrowsAnyAsync<ReconException>(() => Outcome.Of(Small, setting))).Message);

    [Fact]
    public async Task ReadoutsOfAnotherEncodingSpaceAreNotAveragedIn()
    {
        var outcome = await Outcome.Of(Small.With(p => p with { Averages = 2 }), edit: (readout, _, _) =>
        {
            if (readout.Header[Counter.Average] == 1 && readout.Header[Counter.Line] == 4)
            {
                readout.Header.EncodingSpace = 1;
                readout.Samples.Fill(new(50, 0));
            }

            return true;
        });

        Assert.InRange(outcome.ErrorPercent, 0, 0.1);
        Assert.Contains("in encoding space 1", outcome.Warnings);
    }

    [Fact]
    public async Task KSpaceBeyondTheMemoryLimitIsRefused() =>
        await Assert.ThrowsAsync<LimitException>(() => Outcome.Of(Small, environment: new() { Limits = new() { MemoryBytes = 200_000 } }));

    [Fact]
    public async Task MissingReverseFlagsAreAnErrorWithACure()
    {
        static bool Unflag(Readout readout, int shot, int echo) => (readout.Header.Flags &= ~ReadoutMarks.Reverse) >= 0;

        Assert.Contains("readouts.polarity=alternating", (await Assert.ThrowsAsync<ReconException>(() => Outcome.Of(Small, edit: Unflag))).Message);
        Assert.InRange((await Outcome.Of(Small, "readouts.polarity=alternating", edit: Unflag)).ErrorPercent, 0, 0.1);
    }

    [Fact]
    public async Task ShotsAreKeptWhenAllAreFlaggedAsPhaseCorrection()
    {
        var outcome = await Outcome.Of(
            Small.With(p => p with { Frames = 2 }), edit: (readout, _, _) => (readout.Header.Flags |= ReadoutMarks.PhaseCorrection) != 0);

        Assert.InRange(outcome.Against(truth => truth with { Frame = 1 }).ErrorPercent, 0, 0.1);
        Assert.Equal("", outcome.Warnings);
    }

    [Fact]
    public async Task InterleavedFramesAreReportedAndCanBeKept()
    {
        static bool Interleave(Readout readout, int shot, int echo)
        {
            (readout.Header[Counter.Repetition], readout.Header[Counter.Average], readout.Header.Flags) = (shot % 2, shot / 2, ReadoutMarks.None);
            return true;
        }

        var scenario = Fid.With(p => p with { Frames = 2, Averages = 3 });
        Assert.Contains("average.interleaved-frames=true", (await Outcome.Of(scenario, edit: Interleave)).Warnings);
        var kept = await Outcome.Of(scenario, "average.interleaved-frames=true", edit: Interleave);
        Assert.Equal((2, ""), (kept.Summary.Frames, kept.Warnings));
    }
}
