package record

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
)

// A Timeline is what the radios around one link did in a stretch of one trial.
type Timeline struct {
	Link    string
	Devices []string // those that the link shares with other networks
	Lanes   []Lane
	Omitted int // lanes
}

// A Lane is one activity of a radio.
type Lane struct {
	Device, Network string
	Reserved        []engine.Reservation
	Packets         []engine.Packet
	Blocked         []engine.Event
	Drops           []engine.Time
}

const mostLanes, mostMarks = 16, 200_000

// Lanes records the link of that name from one time to another, with all that shares one of its radios or collides with it.
func Lanes(ctx context.Context, s engine.Scenario, trial uint64, link string, from, to engine.Time) (*Timeline, error) {
	drawn, skipped, err := stretch(s, trial, from, to)
	if err != nil {
		return nil, err
	}
	byName, marks := map[string]*Lane{}, 0
	for _, n := range drawn.Networks {
		byName[n.Name] = &Lane{Network: n.Name}
	}
	// shown moves a mark to the trial's own time, and reports whether it lies within the stretch.
	shown := func(start, end *engine.Time) bool {
		if *start, *end = start.Add(skipped), end.Add(skipped); end.Compare(from) <= 0 || start.Compare(to) >= 0 {
			return false
		}
		marks++
		return true
	}
	result, err := engine.Run(ctx, drawn, engine.Options{
		OnReservation: func(r engine.Reservation) error {
			if l := byName[r.Network]; shown(&r.Start, &r.End) {
				l.Reserved = append(l.Reserved, r)
			}
			return nil
		},
		OnPacket: func(p engine.Packet) error {
			if l := byName[p.Network]; shown(&p.Start, &p.End) {
				l.Packets = append(l.Packets, p)
			}
			return nil
		},
		OnEvent: func(e engine.Event) error {
			if l := byName[e.Network]; e.Blocked && shown(&e.Start, &e.End) {
				l.Blocked = append(l.Blocked, e)
			}
			if marks > mostMarks {
				return errors.New("the timeline would have more than 200,000 marks: draw a shorter time")
			}
			return nil
		},
	})
	if err != nil {
		return nil, err
	}
	for _, n := range result.Networks {
		for _, at := range n.DropTimes {
			if at = at.Add(skipped); at.Compare(from) >= 0 && at.Compare(to) <= 0 {
				byName[n.Name].Drops = append(byName[n.Name].Drops, at)
			}
		}
	}
	return arrange(drawn, link, byName), nil
}

// arrange gives a lane to each activity of the radios that a link shares, and then to the networks that hit it.
func arrange(s engine.Scenario, link string, byName map[string]*Lane) *Timeline {
	t, placed := &Timeline{Link: link}, map[string]bool{}
	add := func(device, network string) {
		l := *byName[network]
		l.Device, l.Reserved = device, slices.DeleteFunc(slices.Clone(l.Reserved), func(r engine.Reservation) bool {
			return device != "" && r.Device != device || device == "" && r.Peripheral
		})
		t.Lanes, placed[network] = append(t.Lanes, l), true
	}
	for _, device := range devicesOf(s.Network(link)) {
		users := []string{link}
		for i := range s.Networks {
			if n := &s.Networks[i]; n.Name != link && slices.Contains(devicesOf(n), device) {
				users = append(users, n.Name)
			}
		}
		if len(users) == 1 {
			continue
		}
		t.Devices = append(t.Devices, device)
		for _, name := range users {
			add(device, name)
		}
	}
	if !placed[link] {
		add("", link)
	}
	hit := slices.DeleteFunc(slices.Clone(byName[link].Packets), func(p engine.Packet) bool { return !p.Collided })
	for _, n := range s.Networks {
		if !placed[n.Name] && (len(s.Networks) <= mostLanes/2 || slices.ContainsFunc(byName[n.Name].Packets, func(p engine.Packet) bool { return mayHit(p, hit) })) {
			add("", n.Name)
		}
	}
	t.Omitted = max(0, len(t.Lanes)-mostLanes)
	t.Lanes = t.Lanes[:len(t.Lanes)-t.Omitted]
	return t
}

func devicesOf(n *engine.Network) []string {
	return slices.DeleteFunc([]string{n.Central, n.Peripheral, n.Device}, func(name string) bool { return name == "" })
}

// mayHit reports whether a packet overlaps any of some others, on their channel or near it.
func mayHit(p engine.Packet, others []engine.Packet) bool {
	return slices.ContainsFunc(others, func(o engine.Packet) bool {
		apart := max(p.FrequencyMHz-o.FrequencyMHz, o.FrequencyMHz-p.FrequencyMHz)
		near := p.FrequencyMHz == 0 && p.Channel == o.Channel || p.FrequencyMHz != 0 && (apart <= 1 || inner.Engine.IsWiFi(p) && apart <= 11)
		return near && p.Start.Compare(o.End) < 0 && o.Start.Compare(p.End) < 0
	})
}

// affordableEvents bounds the simulations behind the charts over time, which step through every event.
const affordableEvents = 4e6

// Pace returns a network's interval, or a usual time between bursts for one that has none, such as Wi-Fi.
func Pace(n *engine.NetworkResult) engine.Time { return cmp.Or(n.Interval, engine.Ms(5)) }

// Affordable returns how much of a trial can be stepped through in a moment, and how many events it has each second.
func Affordable(s engine.Scenario, trial uint64) (length engine.Time, perSecond float64, err error) {
	all, err := Preview(s, engine.Options{Trial: trial})
	if err != nil {
		return length, 0, err
	}
	for _, n := range all.Networks {
		perSecond += 1 / Pace(&n).Seconds()
	}
	return engine.Seconds(RoundDown(min(affordableEvents/perSecond, 365*86400))), perSecond, nil
}

// Reaches reports whether a trial can be recorded at a time without long work.
func Reaches(s engine.Scenario, trial uint64, at engine.Time) bool {
	drawn, err := s.Draw(trial)
	if err != nil {
		return false
	}
	affordable, _, _ := Affordable(s, trial) // Draw has checked it
	return isMemoryless(drawn) || at.Compare(affordable) <= 0
}

// Around returns a stretch of a few of a link's events, which starts a little before a time.
func Around(link *engine.NetworkResult, at engine.Time) (from, to engine.Time) {
	// Where events are short against the interval, several intervals would leave them too thin to see.
	span := min(4*Pace(link).Seconds(), max(120*link.EventLength.Seconds(), 0.12))
	if heard, has := link.Value("heard_rate"); has && 1-heard > 2*link.LossRate { // the scanner's windows matter more than collisions
		span = 10 * Pace(link).Seconds()
	}
	before := span / 4
	if span >= 3*Pace(link).Seconds() {
		before = 1.25 * Pace(link).Seconds()
	}
	from = engine.Us(math.Floor(max(at.Seconds()-before, 0) * 1e6))
	return from, from.Add(engine.Seconds(span))
}

var errFound = errors.New("found")

// Trouble returns when things go wrong for a link: the start of its longest outage, or else its first lost event. Without
// any, or where that is too far off to simulate, it returns the link's first event and false.
func Trouble(ctx context.Context, s engine.Scenario, trial uint64, link *engine.NetworkResult) (at engine.Time, found bool, err error) {
	if link.LongestOutageEvents > 0 && Reaches(s, trial, link.LongestOutageAt) {
		return link.LongestOutageAt, true, nil
	}
	at = engine.Ticks(max(link.Offset.Ticks()%Pace(link).Ticks(), 0))
	if !(link.LossRate > 0) {
		return at, false, nil
	}
	affordable, _, err := Affordable(s, trial)
	if err != nil {
		return at, false, err
	}
	s.Duration = slices.MinFunc([]engine.Time{affordable, cmp.Or(s.Duration, affordable)}, engine.Time.Compare)
	_, err = engine.Run(ctx, s, engine.Options{Network: link.Name, Trial: trial, OnEvent: func(e engine.Event) error {
		if found = e.Blocked || e.PacketsCollided > 0; found {
			at = e.Start
			return errFound
		}
		return nil
	}})
	if found {
		err = nil
	}
	return at, found, err
}

// RoundDown keeps the first digit of a positive number.
func RoundDown(x float64) float64 {
	decade := math.Pow10(int(math.Floor(math.Log10(x))))
	return max(math.Floor(x/decade+1e-9), 1) * decade
}
