using System.Runtime.CompilerServices;
using SharpPcap.LibPcap;

namespace Switch.Ports.Pcap;

/// <summary>
/// Makes a device from its name. SharpPcap's own way is through a list of every interface, which it fills from files in
/// <c>/etc</c> that a bare system lacks. Opening needs only an entry with the name, and the library has no way to make one.
/// </summary>
internal static class NamedDevice
{
    public static LibPcapLiveDevice Create(string name)
    {
        var entry = (PcapInterface)RuntimeHelpers.GetUninitializedObject(typeof(PcapInterface));
        SetName(entry, name);
        return new LibPcapLiveDevice(entry);
    }

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "set_Name")]
    private static extern void SetName(PcapInterface entry, string name);
}
