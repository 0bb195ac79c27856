namespace ReconService.Core;

/// <summary>Where a scan's results go. Called by one thread at a time, which waits for it.</summary>
internal interface IResultSink
{
    void Write(Result result);
}

/// <summary>Keeps results in memory, for callers that go on to compute with them.</summary>
internal sealed class ResultList : List<Result>, IResultSink
{
    public void Write(Result result) => Add(result);
}

/// <summary>Hands each result to several sinks in turn.</summary>
internal sealed class ResultFanOut(params IResultSink[] sinks) : IResultSink
{
    public void Write(Result result)
    {
        foreach (var sink in sinks)
        {
            sink.Write(result);
        }
    }
}
