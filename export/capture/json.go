package capture

import "encoding/json"

// In JSON every time is a number, with its unit in its name.

type seenJSON struct {
	FirstS float64 `json:"first_s"`
	LastS  float64 `json:"last_s"`
}

func (s *Seen) times() seenJSON { return seenJSON{s.First.Seconds(), s.Last.Seconds()} }

// MarshalJSON writes the fields that docs/import.md lists.
func (f File) MarshalJSON() ([]byte, error) {
	type fields File
	return json.Marshal(struct {
		fields
		LengthS float64 `json:"length_s"`
	}{fields(f), f.Length.Seconds()})
}

// MarshalJSON writes the fields that docs/import.md lists.
func (l Link) MarshalJSON() ([]byte, error) {
	type fields Link
	var offset *float64
	if !l.Offset.IsZero() {
		offset = new(l.Offset.Us())
	}
	return json.Marshal(struct {
		fields
		seenJSON
		IntervalUs float64  `json:"interval_us"`
		OffsetUs   *float64 `json:"offset_us,omitempty"`
		TimeoutS   float64  `json:"supervision_timeout_s,omitempty"`
		IFSUs      float64  `json:"ifs_us,omitempty"`
	}{fields(l), l.times(), l.Interval.Us(), offset, l.SupervisionTimeout.Seconds(), l.IFS.Us()})
}

// MarshalJSON writes the fields that docs/import.md lists.
func (t Traffic) MarshalJSON() ([]byte, error) {
	type fields Traffic
	return json.Marshal(struct {
		fields
		EveryS float64 `json:"every_s"`
	}{fields(t), t.Every.Seconds()})
}

// MarshalJSON writes the fields that docs/import.md lists.
func (c Change) MarshalJSON() ([]byte, error) {
	type fields Change
	return json.Marshal(struct {
		AtS float64 `json:"at_s"`
		fields
	}{c.At.Seconds(), fields(c)})
}

// MarshalJSON writes the fields that docs/import.md lists.
func (a Advertiser) MarshalJSON() ([]byte, error) {
	type fields Advertiser
	return json.Marshal(struct {
		fields
		seenJSON
		IntervalUs    float64 `json:"interval_us"`
		IntervalMaxUs float64 `json:"interval_max_us,omitempty"`
		DelayMaxUs    float64 `json:"delay_max_us,omitempty"`
		ChannelGapUs  float64 `json:"channel_gap_us,omitempty"`
	}{fields(a), a.times(), a.Interval.Us(), a.IntervalMax.Us(), a.DelayMax.Us(), a.ChannelGap.Us()})
}

type scanJSON struct {
	WindowUs   float64 `json:"window_us"`
	IntervalUs float64 `json:"interval_us"`
	Active     bool    `json:"active"`
	UsedS      float64 `json:"used_s"`
}

func (s Scan) numbers() scanJSON {
	return scanJSON{s.Window.Us(), s.Interval.Us(), s.Active, s.Used.Seconds()}
}

// MarshalJSON writes the fields that docs/import.md lists.
func (s Scan) MarshalJSON() ([]byte, error) { return json.Marshal(s.numbers()) }

// MarshalJSON writes the fields that docs/import.md lists.
func (s Scanner) MarshalJSON() ([]byte, error) {
	type fields Scanner
	return json.Marshal(struct {
		fields
		seenJSON
		scanJSON
	}{fields(s), s.times(), s.Scan.numbers()})
}
