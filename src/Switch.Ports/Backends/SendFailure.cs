using Switch.Dataplane.Decision;
using Switch.Ports.Linux;

namespace Switch.Ports.Backends;

internal static class SendFailure
{
    public static DropReason ReasonOf(int errno) =>
        errno switch
        {
            Errno.TryAgain or Errno.NoBuffers or Errno.Busy => DropReason.TxFull,
            Errno.NetworkDown or Errno.NoAddress or Errno.NoDevice => DropReason.PortDown,
            Errno.MessageTooLong => DropReason.TooBig,
            _ => DropReason.TxError,
        };
}
