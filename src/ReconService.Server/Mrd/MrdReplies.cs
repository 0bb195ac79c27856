using System.Buffers;
using System.IO.Pipelines;
using ReconService.Core;
using ReconService.Formats;

namespace ReconService.Server;

/// <summary>What goes back over one MRD connection: images, WARNING and ERROR texts, and always last a close message.</summary>
internal sealed class MrdReplies(PipeWriter output, ScannerImages images, TimeSpan patience)
{
    /// <summary>Sends every reply. False means that the client has gone, or has stopped reading.</summary>
    public async Task<bool> SendAsync(ReplyQueue replies)
    {
        using MemoryStream buffer = new();
        try
        {
            await replies.ForEachAsync(async reply =>
            {
                try
                {
                    foreach (var message in MessagesOf(reply))
                    {
                        await WriteAsync(message, buffer);
                    }
                }
                catch (Exception problem) when (problem is ReconException or OverflowException)
                {
                    await WriteAsync(new MrdText($"ERROR A result cannot be sent as an MRD image. {problem.Message}"), buffer);
                }
            });
            await WriteAsync(new MrdClose(), buffer);
            return true;
        }
        catch (Exception problem) when (problem is TimeoutException or IOException or OperationCanceledException)
        {
            return false;
        }
    }

    private IEnumerable<object> MessagesOf(object reply) => reply switch
    {
        FrameResult result => images.ImagesOf(result),
        ScanWarning warning => [new MrdText($"WARNING {warning.Text}")],
        ServerWarning warning => [new MrdText($"WARNING {warning.Text}")],
        ScanFailure failure => [new MrdText($"ERROR {failure.Text}")],
        MrdResponse response => [response],
        _ => [],
    };

    private async ValueTask WriteAsync(object message, MemoryStream buffer)
    {
        // An image's pixels come last, and go to the socket from where they lie.
        var image = message as MrdImage;
        buffer.SetLength(0);
        new MrdWriter(buffer).Write(image is null ? message : image with { Pixels = default });
        output.Write(buffer.GetBuffer().AsSpan(0, (int)buffer.Length));
        if ((await output.WriteAsync(image?.Pixels ?? default).AsTask().WaitAsync(patience)).IsCompleted)
        {
            throw new EndOfStreamException();
        }
    }
}
