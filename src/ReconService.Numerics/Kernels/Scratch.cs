namespace ReconService.Numerics;

/// <summary>Floats of arbitrary content, lent until the end of a using block.</summary>
internal readonly ref struct Scratch
{
    private readonly ArraySegment<float> rented;

    public Scratch(int floats)
    {
        rented = FloatPool.Rent(floats);
        Span = rented.AsSpan(0, floats);
    }

    public Span<float> Span { get; }

    public void Dispose() => FloatPool.Return(rented);
}
