using Switch.LiveTests.Cards.Guests;

namespace Switch.LiveTests.Cards;

// A class for each guest, so that it boots once and -class can select it.
// Each is a collection too, so that as many guests run at once as there are CPUs. -parallel none stops that.

[Collection(nameof(VirtioOnLinux61))]
public sealed class VirtioOnLinux61(SharedGuest shared) : CardTests(shared, "6.1", Card.Virtio);

[Collection(nameof(SpareQueueVirtioOnLinux61))]
public sealed class SpareQueueVirtioOnLinux61(SharedGuest shared) : CardTests(shared, "6.1", Card.SpareQueueVirtio);

[Collection(nameof(E1000eOnLinux61))]
public sealed class E1000eOnLinux61(SharedGuest shared) : CardTests(shared, "6.1", Card.E1000e);

[Collection(nameof(Vmxnet3OnLinux61))]
public sealed class Vmxnet3OnLinux61(SharedGuest shared) : CardTests(shared, "6.1", Card.Vmxnet3);

[Collection(nameof(VirtioOnLinux612))]
public sealed class VirtioOnLinux612(SharedGuest shared) : CardTests(shared, "6.12", Card.Virtio);

[Collection(nameof(SpareQueueVirtioOnLinux612))]
public sealed class SpareQueueVirtioOnLinux612(SharedGuest shared) : CardTests(shared, "6.12", Card.SpareQueueVirtio);

[Collection(nameof(E1000eOnLinux612))]
public sealed class E1000eOnLinux612(SharedGuest shared) : CardTests(shared, "6.12", Card.E1000e);

[Collection(nameof(Vmxnet3OnLinux612))]
public sealed class Vmxnet3OnLinux612(SharedGuest shared) : CardTests(shared, "6.12", Card.Vmxnet3);
