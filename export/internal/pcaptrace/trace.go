package pcaptrace

import (
	"cmp"
	"context"
	"fmt"
	"hash/crc32"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
	"github.com/hopskip-sim/hopskip/export/internal/whole"
)

// Trace is [engine.Run] that also writes the packets of the networks of interest to a pcapng file.
// The result's notes say what the file cannot hold.
func Trace(ctx context.Context, path string, s engine.Scenario, o engine.Options) (*engine.Result, error) {
	links, leftOut, err := framersOf(ctx, s, o)
	if err != nil {
		return nil, err
	}
	if len(links) == 0 {
		return nil, fmt.Errorf("cannot write %s: pcapng holds only links on BLE's channels, and there are none: use .parquet or .csv", path)
	}
	file, err := whole.Create(path)
	if err != nil {
		return nil, err
	}
	defer file.Discard()
	w, err := NewWriter(file)
	if err != nil {
		return nil, err
	}
	theirs, named := o.OnPacket, map[string]bool{}
	o.OnPacket = func(p engine.Packet) error {
		if theirs != nil {
			if err := theirs(p); err != nil {
				return err
			}
		}
		l := links[p.Network]
		if l == nil {
			return nil
		}
		f := l.frame(p)
		f.Start, f.Damaged = ble.Duration(p.Start), p.Collided
		if !named[p.Network] {
			named[p.Network] = true
			f.Comment = strings.ToValidUTF8(fmt.Sprintf("network %.200s", p.Network), "?")
		}
		return w.Write(f)
	}
	r, err := engine.Run(ctx, s, o)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	if err := w.Flush(); err != nil {
		return nil, err
	}
	if err := file.Commit(); err != nil {
		return nil, err
	}
	var rounded []string
	for _, n := range r.Networks {
		if l, ok := links[n.Name].(*link); ok && l.rounded {
			rounded = append(rounded, n.Name)
		}
	}
	note(r, "The pcapng file holds only packets on BLE's channels, and leaves out %s.", leftOut)
	note(r, "No BLE packet has the air times of %s. The pcapng file gives the nearest lengths, with the true starts.", rounded)
	return r, nil
}

func note(r *engine.Result, format string, names []string) {
	const most = 3
	if len(names) > most {
		names = append(names[:most], fmt.Sprintf("%d more", len(names)-most))
	}
	if len(names) > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf(format, strings.Join(names, ", ")))
	}
}

// A framer makes the frames of one network.
type framer interface{ frame(engine.Packet) Frame }

// framersOf returns the networks of interest by name, and the names of those that BLE's channels cannot hold.
func framersOf(ctx context.Context, s engine.Scenario, o engine.Options) (links map[string]framer, leftOut []string, err error) {
	// Packets do not carry the values that were drawn, but the shortest run gives them.
	s.Duration = engine.Us(1)
	drawn, err := engine.Run(engine.WithProgress(ctx, nil), s, engine.Options{Method: engine.Events, Network: o.Network, Rank: o.Rank, Trial: o.Trial})
	if err != nil {
		return nil, nil, err
	}
	var given []*engine.Network // with counts expanded
	for i := range s.Networks {
		for range max(1, s.Networks[i].Count) {
			given = append(given, &s.Networks[i])
		}
	}
	links = map[string]framer{}
	phys, err := advertisersPHYs(s, o.Trial)
	if err != nil {
		return nil, nil, err
	}
	taken := map[uint32]bool{ble.AdvertisingAddress: true}
	for _, n := range drawn.Networks {
		network := given[n.Index]
		if network.Kind == engine.Advertiser || network.Kind == engine.Scanner {
			links[n.Name] = &advertising{network: network, address: addressOf(n.Name), periodic: n.AccessAddress, phys: phys}
			continue
		}
		if network.Protocol == engine.ANT || n.Channels > ble.DataChannels || !isLink(network.Kind) {
			leftOut = append(leftOut, n.Name)
			continue
		}
		address := n.AccessAddress
		if n.Algorithm != engine.Algorithm2 {
			address = crc32.ChecksumIEEE([]byte(n.Name))
		}
		// Wireshark tells links apart by their addresses. The same change to both halves keeps the hopping.
		for wanted, change := address, uint32(1); taken[address] && change < 1<<16; change++ {
			address = wanted ^ (change<<16 | change)
		}
		taken[address] = true
		links[n.Name] = &link{address: address, phy: ble.PHYOf(network.PHY), encrypted: network.Encrypted, eventTime: n.EventLength}
	}
	return links, leftOut, nil
}

// advertisersPHYs returns that of each advertiser, whether it is of interest or not.
func advertisersPHYs(s engine.Scenario, trial uint64) (map[string]ble.PHY, error) {
	drawn, err := s.Draw(trial)
	phys := map[string]ble.PHY{}
	for _, n := range drawn.Networks {
		if n.Kind == engine.Advertiser {
			phys[n.Name] = ble.PHYOf(n.PHY)
		}
	}
	return phys, err
}

func isLink(kind engine.Kind) bool { return kind == "" || kind == engine.Link }
