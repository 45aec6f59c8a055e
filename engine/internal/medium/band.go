package medium

// A Band says what the number of a channel means, and how wide a signal on it is.
type Band uint8

// The bands.
const (
	Narrow     Band = iota // BLE's channels 0 to 39, [ANTChannel], and those of generic networks
	IEEE802154             // channels 11 to 26
	WiFi                   // channels 1 to 14
)

// ANTChannel is the one frequency of ANT+. No hopping network can reach it.
const ANTChannel = 255

// AdvertisingChannels are BLE's primary advertising channels, in the order of an event.
var AdvertisingChannels = [3]uint8{37, 38, 39}

// FrequencyMHz returns the centre of a BLE channel or of [ANTChannel].
func FrequencyMHz(channel uint8) int {
	switch {
	case channel == ANTChannel:
		return 2457
	case channel == 37:
		return 2402
	case channel == 38:
		return 2426
	case channel == 39:
		return 2480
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

// CentreMHz returns the centre of one of the band's channels.
func (b Band) CentreMHz(channel uint8) int {
	switch {
	case b == Narrow:
		return int(frequencies[channel])
	case b == IEEE802154:
		return 2405 + 5*(int(channel)-11)
	case channel == 14:
		return 2484
	}
	return 2407 + 5*int(channel)
}

// WidthMHz returns the width of the band's signals.
func (b Band) WidthMHz() int {
	if b == WiFi {
		return 20
	}
	return 2
}

// CentreMHz returns the centre of the signal.
func (s Source) CentreMHz() int { return s.Band.CentreMHz(s.Channel) }

func (s Source) awayMHz(other Source) int {
	away := s.CentreMHz() - other.CentreMHz()
	return max(away, -away)
}

// Covers reports whether the signal destroys a victim that it overlaps in time, where there are no places.
// Wi-Fi covers the centres within its width, and is never a victim itself. 802.15.4 meets all that touches its width.
func (s Source) Covers(victim Source) bool {
	switch {
	case s.Band|victim.Band == Narrow:
		return s.Channel == victim.Channel
	case victim.Band == WiFi:
		return false
	case s.Band == WiFi:
		return s.awayMHz(victim) < WiFi.WidthMHz()/2
	}
	return s.awayMHz(victim) < IEEE802154.WidthMHz()
}

// wifiRejection holds, by the victim's band, how much weaker Wi-Fi acts than a signal of equal power on the victim's
// own channel. The steps are: up to 10 MHz from its centre, beyond that, and from farMHz on. They are Silicon Labs'
// measurements of an EFR32MG21 beside 802.11n, taken against a capture ratio of 9 dB.
var wifiRejection = [WiFi]struct {
	db     [3]float64
	farMHz int
}{
	Narrow:     {[3]float64{13, 59, 65}, 28},
	IEEE802154: {[3]float64{18, 66, 75}, 23},
}

// leakBetween scales the threat of another signal to the victim, where either is not [Narrow].
func (a *Air) leakBetween(victim, other Source) float64 {
	away, station := victim.awayMHz(other), &a.Stations[victim.Network]
	switch {
	case victim.Band == WiFi:
		return 0
	case other.Band == WiFi:
		rejection, step := &wifiRejection[victim.Band], 0
		if away >= rejection.farMHz {
			step = 2
		} else if away > WiFi.WidthMHz()/2 {
			step = 1
		}
		return Scale(-rejection.db[step], a.Exponent)
	case other.Covers(victim):
		return 1
	case station.Leak == nil:
		return 0
	}
	return station.Leak[min(away, len(station.Leak)-1)]
}
