package ble

// Seeds and checksums are kept with their bits in the order of the air, lowest first. So a checksum is
// the little-endian number in a capture, and a seed is the mirror image of the one in a CONNECT_IND.

// AdvertisingSeed starts the CRC of advertising packets.
const AdvertisingSeed = 0xAAAAAA

// polynomial is x²⁴ + x¹⁰ + x⁹ + x⁶ + x⁴ + x³ + x + 1.
const polynomial = 0xDA6000

var crcTable = func() (table [256]uint32) {
	for i := range table {
		state := uint32(i)
		for range 8 {
			state = state>>1 ^ state&1*polynomial
		}
		table[i] = state
	}
	return table
}()

// CRC returns the checksum of a packet's header and payload.
func CRC(seed uint32, pdu []byte) uint32 {
	for _, b := range pdu {
		seed = seed>>8 ^ crcTable[byte(seed)^b]
	}
	return seed
}

// Seed runs [CRC] backwards: it returns the seed that gives this checksum.
func Seed(crc uint32, pdu []byte) uint32 {
	for i := len(pdu) - 1; i >= 0; i-- {
		for range 8 {
			feedback := crc >> 23
			crc = (crc^feedback*polynomial)<<1 | feedback
		}
		crc ^= uint32(pdu[i])
	}
	return crc
}
