package ble

// LinkTypeWithRadio is the link type LE_LL_WITH_PHDR, as tcpdump.org defines it. Ten bytes stand before each packet:
// the RF channel, signal, noise, address errors, a reference address of four bytes, and two bytes of flags.
const (
	LinkTypeWithRadio = 256
	RadioHeaderBytes  = 10
)

// The flags of [LinkTypeWithRadio].
const (
	FlagDewhitened     = 0x0001
	FlagDecrypted      = 0x0008
	FlagReferenceValid = 0x0010
	FlagCRCChecked     = 0x0400
	FlagCRCGood        = 0x0800
	FlagMICChecked     = 0x1000
	FlagMICGood        = 0x2000

	KindShift = 7  // three bits, which hold one of the kinds below
	PHYShift  = 14 // two bits: 1M, 2M, Coded
)

// The kinds of packet in the flags. Those above KindFromPeripheral are isochronous.
const (
	KindUnspecified = iota
	KindAuxiliary
	KindFromCentral
	KindFromPeripheral
)
