package export

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/internal/layout"
	"github.com/hopskip-sim/hopskip/export/internal/pcaptrace"
	"github.com/hopskip-sim/hopskip/export/internal/store"
)

var packetColumns = []store.Column{
	{Name: "network", Kind: store.Text},
	{Name: "event", Kind: store.Int},
	{Name: "packet", Kind: store.Int},
	{Name: "start_us", Kind: store.Float},
	{Name: "end_us", Kind: store.Float},
	{Name: "channel", Kind: store.Int},
	{Name: "frequency_mhz", Kind: store.Int},
	{Name: "collided", Kind: store.Bool},
}

// headerColumns follow the others. They are NULL for packets without a header, and files of version 0.1.0 lack them.
var headerColumns = []store.Column{
	{Name: "received", Kind: store.Bool},
	{Name: "payload_bytes", Kind: store.Int},
	{Name: "sn", Kind: store.Bool},
	{Name: "nesn", Kind: store.Bool},
	{Name: "more_data", Kind: store.Bool},
}

// advertisingColumns follow those. They are NULL for other kinds, and older files lack them.
var advertisingColumns = []store.Column{{Name: "pdu", Kind: store.Text}, {Name: "to_network", Kind: store.Text}}

func putPacket(to []store.Vector, p *engine.Packet) {
	to[0].Text(p.Network)
	to[1].Int(p.Event)
	to[2].Int(int64(p.Number))
	layout.PutTime(&to[3], p.Start, microsecond)
	layout.PutTime(&to[4], p.End, microsecond)
	to[5].Int(int64(p.Channel))
	if p.FrequencyMHz != 0 {
		to[6].Int(int64(p.FrequencyMHz))
	} else {
		to[6].Null()
	}
	to[7].Bool(p.Collided)
	more, sized := to[len(packetColumns):], p.HasHeader || p.PDU != ""
	putIf(p.HasHeader, &more[0], (*store.Vector).Bool, p.Received)
	putIf(sized, &more[1], (*store.Vector).Int, int64(p.PayloadBytes))
	putIf(p.HasHeader, &more[2], (*store.Vector).Bool, p.SN)
	putIf(p.HasHeader, &more[3], (*store.Vector).Bool, p.NESN)
	putIf(sized, &more[4], (*store.Vector).Bool, p.MoreData)
	putIf(p.PDU != "", &more[5], (*store.Vector).Text, p.PDU)
	putIf(p.To != "", &more[6], (*store.Vector).Text, p.To)
}

func putIf[T any](known bool, to *store.Vector, put func(*store.Vector, T), x T) {
	if known {
		put(to, x)
	} else {
		to.Null()
	}
}

func takePacket(from []store.Vector) (engine.Packet, error) {
	next := func(column int) int64 {
		x, _ := from[column].NextInt()
		return x
	}
	p := engine.Packet{Event: next(1), Number: int(next(2)), Channel: int(next(5)), FrequencyMHz: int(next(6)), Collided: next(7) != 0}
	p.Network, _ = from[0].NextText()
	start, startErr := layout.TakeTime(&from[3], microsecond)
	end, endErr := layout.TakeTime(&from[4], microsecond)
	p.Start, p.End = start, end
	if len(from) > len(packetColumns) {
		var received int64
		received, p.HasHeader = from[8].NextInt()
		p.Received, p.PayloadBytes, p.SN, p.NESN, p.MoreData = received != 0, int(next(9)), next(10) != 0, next(11) != 0, next(12) != 0
	}
	if len(from) > len(packetColumns)+len(headerColumns) {
		p.PDU, _ = from[13].NextText()
		p.To, _ = from[14].NextText()
	}
	return p, cmp.Or(startErr, endErr)
}

// Trace is [engine.Run] that also stores every packet of the networks of interest, in the order in which they end.
// Packets are streamed, so the window can be of any length. A path that ends in .pcapng gets a capture that Wireshark opens.
func Trace(ctx context.Context, path string, s engine.Scenario, o engine.Options) (*engine.Result, error) {
	if strings.EqualFold(filepath.Ext(path), ".pcapng") {
		return pcaptrace.Trace(ctx, path, s, o)
	}
	w, err := store.Create(path, slices.Concat(packetColumns, headerColumns, advertisingColumns))
	if err != nil {
		return nil, err
	}
	defer w.Discard()
	theirs := o.OnPacket
	o.OnPacket = func(p engine.Packet) error {
		if theirs != nil {
			if err := theirs(p); err != nil {
				return err
			}
		}
		putPacket(w.Vectors, &p)
		return w.Added(1)
	}
	r, err := engine.Run(ctx, s, o)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	metadata, err := runMetadata(KindPackets, s, r)
	if err != nil {
		return nil, fmt.Errorf("cannot write %s: %w", path, err)
	}
	if err := w.Commit(metadata); err != nil {
		return nil, err
	}
	return r, nil
}

// ReadPackets reads a file that [Trace] wrote, or a part of one that another tool picked out.
func ReadPackets(path string) ([]engine.Packet, error) {
	file, err := open(path, KindPackets)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var packets []engine.Packet
	columns := packetColumns
	for _, group := range [][]store.Column{headerColumns, advertisingColumns} {
		var names []string
		for _, c := range group {
			names = append(names, c.Name)
		}
		if len(file.Has(names)) < len(names) {
			break
		}
		columns = slices.Concat(columns, group)
	}
	err = file.Groups(columns, func(from []store.Vector, n int) error {
		for i := range packetColumns {
			if from[i].HasNull() && from[i].Name != "frequency_mhz" {
				return fmt.Errorf("cannot read %s: column %s has an empty cell", path, from[i].Name)
			}
		}
		for range n {
			p, err := takePacket(from)
			if err != nil {
				return fmt.Errorf("cannot read %s: row %d: %w", path, len(packets), err)
			}
			packets = append(packets, p)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return packets, nil
}
