using Switch.LiveTests.Cards.Guests;

namespace Switch.LiveTests.Cards;

// A class for each guest, so that it boots once and -class can select it.

public sealed class VirtioOnLinux61(SharedGuest shared) : CardTests(shared, "6.1", Card.Virtio);

public sealed class SpareQueueVirtioOnLinux61(SharedGuest shared) : CardTests(shared, "6.1", Card.SpareQueueVirtio);

public sealed class E1000eOnLinux61(SharedGuest shared) : CardTests(shared, "6.1", Card.E1000e);

public sealed class Vmxnet3OnLinux61(SharedGuest shared) : CardTests(shared, "6.1", Card.Vmxnet3);

public sealed class VirtioOnLinux612(SharedGuest shared) : CardTests(shared, "6.12", Card.Virtio);

public sealed class SpareQueueVirtioOnLinux612(SharedGuest shared) : CardTests(shared, "6.12", Card.SpareQueueVirtio);

public sealed class E1000eOnLinux612(SharedGuest shared) : CardTests(shared, "6.12", Card.E1000e);

public sealed class Vmxnet3OnLinux612(SharedGuest shared) : CardTests(shared, "6.12", Card.Vmxnet3);
