package medium

// ANTChannel is the one frequency of ANT+. No hopping network can reach it.
const ANTChannel = 255

// FrequencyMHz returns the centre of a BLE data channel or of [ANTChannel].
func FrequencyMHz(channel uint8) int {
	switch {
	case channel == ANTChannel:
		return 2457
	case channel <= 10:
		return 2404 + 2*int(channel)
	}
	return 2406 + 2*int(channel)
}

var frequencies = func() (mhz [256]int16) {
	for channel := range mhz {
		mhz[channel] = int16(FrequencyMHz(uint8(channel)))
	}
	return mhz
}()
