using CsCheck;

namespace ReconService.Numerics.Tests;

public sealed class FloatPoolTests
{
    [Fact]
    public void BlocksThatAreOutAtOnceShareNoMemoryAndUsedOnesComeAsZerosWhenAsked() =>
        Gen.Int[0, 19].SelectMany(power => Gen.Int[0, 1 << power]).Array[1, 6].Sample(
            sizes =>
            {
                var blocks = Array.ConvertAll(sizes, size => FloatPool.Rent(size, zeros: true));
                foreach (var (index, block) in blocks.Index())
                {
                    Assert.False(block.AsSpan(0, sizes[index]).ContainsAnyExcept(0));
                    block.AsSpan().Fill(index + 1);
                }

                Assert.All(blocks, (block, index) => Assert.False(block.AsSpan().ContainsAnyExcept(index + 1)));
                Array.ForEach(blocks, FloatPool.Return);
            },
            seed: "0N0XIzNsQ0O2");
}
