using System.Runtime.CompilerServices;
using ReconService.Core;

namespace ReconService.Gadgets;

/// <summary>What tells a shot from any other, even from another average with the same counters.</summary>
internal readonly record struct ShotIdentity(ShotPlace Place, int FirstEcho, uint RunningNumber, uint TimeStampTicks, long FirstSampleBits);

/// <summary>Recognises data that was sent twice. Without running numbers and time stamps, nothing counts as a repeat.</summary>
internal sealed class RepeatFilter
{
    private const int RememberedShots = 4096;

    private readonly HashSet<ShotIdentity> seen = [];
    private readonly Queue<ShotIdentity> byAge = [];
    private (uint RunningNumber, int Echo, ShotPlace Place) previous;

    public static string Warning(ShotPlace place) => $"Frame {place.Frame}: data that came twice was used once. Check the bridge.";

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool FollowsItself(in ReadoutHeader readout, ShotPlace place, int echo)
    {
        var isSame = readout.ScanCounter != 0 && (readout.ScanCounter, echo, place) == previous;
        previous = (readout.ScanCounter, echo, place);
        return isSame;
    }

    public bool CameBefore(ShotIdentity shot)
    {
        if (shot is { RunningNumber: 0, TimeStampTicks: 0 })
        {
            return false;
        }

        if (!seen.Add(shot))
        {
            return true;
        }

        byAge.Enqueue(shot);
        if (byAge.Count > RememberedShots)
        {
            seen.Remove(byAge.Dequeue());
        }

        return false;
    }
}
