package export

import (
	"cmp"
	"context"
	"fmt"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/internal/layout"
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
}

// Trace is [engine.Run] that also stores every packet of the networks of interest, in the order in which they end.
// Packets are streamed, so the window can be of any length.
func Trace(ctx context.Context, path string, s engine.Scenario, o engine.Options) (*engine.Result, error) {
	w, err := store.Create(path, packetColumns)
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
	file.Close()
	var stored []struct {
		Network      string
		Event        int64
		Number       int         `parquet:"packet"`
		Start        engine.Time `parquet:"start_us"`
		End          engine.Time `parquet:"end_us"`
		Channel      int
		FrequencyMHz int
		Collided     bool
	}
	if err := Read(path, &stored); err != nil {
		return nil, err
	}
	packets := make([]engine.Packet, len(stored))
	for i, p := range stored {
		packets[i] = engine.Packet(p)
	}
	return packets, nil
}
