package pcaptrace_test

import (
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export"
	"github.com/hopskip-sim/hopskip/export/capture"
)

func traceTo(t *testing.T, name string, s engine.Scenario) (path string, packets []engine.Packet) {
	t.Helper()
	path = filepath.Join(t.TempDir(), name)
	if _, err := export.Trace(t.Context(), path, s, engine.Options{OnPacket: func(p engine.Packet) error { packets = append(packets, p); return nil }}); err != nil {
		t.Fatal(err)
	}
	return path, packets
}

func everyPDU() engine.Scenario {
	s := engine.Scenario{Duration: engine.Seconds(3), Networks: []engine.Network{
		{}, {Scannable: true}, {Connectable: true}, {Extended: true, Scannable: true}, {Extended: true, Connectable: true, PHY: engine.PHY2M},
		{PeriodicInterval: engine.Ms(100), PayloadBytes: []int{400}},
	}}
	for i := range s.Networks {
		n := &s.Networks[i]
		n.Kind, n.Interval, n.Delay, n.Offset = engine.Advertiser, engine.Ms(500), engine.Ms(0), engine.Ms(float64(1+30*i))
	}
	s.Networks = append(s.Networks, engine.Network{Kind: engine.Scanner, Interval: engine.Seconds(1), Offset: engine.Ms(0), Active: engine.Switch(true), Initiator: engine.Switch(true)})
	return s
}

func TestWiresharkNamesEveryPacketOfAdvertising(t *testing.T) {
	if _, err := exec.LookPath("tshark"); err != nil {
		t.Skip("needs tshark")
	}
	path, packets := traceTo(t, "a.pcapng", everyPDU())
	out, err := exec.CommandContext(t.Context(), "tshark", "-r", path, "-T", "fields", "-e", "_ws.col.Info").Output()
	lines := strings.Split(strings.TrimSpace(string(out)), "\n")
	if err != nil || len(lines) != len(packets) {
		t.Fatalf("%d lines for %d packets: %v", len(lines), len(packets), err)
	}
	slices.SortStableFunc(packets, func(a, b engine.Packet) int { return a.Start.Compare(b.Start) })
	seen := map[string]bool{}
	for i, p := range packets {
		if seen[p.PDU] = true; !strings.HasPrefix(lines[i], p.PDU) || strings.Contains(lines[i], "Malformed") {
			t.Errorf("packet %d is %s, but reads as %q", i+1, p.PDU, lines[i])
		}
	}
	if len(seen) != 14 {
		t.Errorf("only these were sent: %v", seen)
	}
}

func TestPacketsOfAdvertisingReadBack(t *testing.T) {
	path, want := traceTo(t, "a.parquet", everyPDU())
	if got, err := export.ReadPackets(path); err != nil || !slices.Equal(got, want) {
		t.Errorf("%d of %d packets read back, or differ: %v", len(got), len(want), err)
	}
}

func TestAResultOfAdvertisingReadsBack(t *testing.T) {
	s, path := everyPDU(), filepath.Join(t.TempDir(), "result.parquet")
	want, err := engine.Run(t.Context(), s, engine.Options{})
	if err == nil {
		err = export.Result(path, s, want)
	}
	got, readErr := export.ReadResult(path)
	if err != nil || readErr != nil {
		t.Fatal(err, readErr)
	}
	if got.String() != want.String() || got.Networks[0].Kind != engine.Advertiser {
		t.Errorf("got\n%v\nwant\n%v", got, want)
	}
}

func TestATracedAdvertiserIsImportedAsItWas(t *testing.T) {
	tag := engine.Network{Kind: engine.Advertiser, Interval: engine.Ms(152.5), PayloadBytes: []int{20}, Connectable: true}
	path, _ := traceTo(t, "a.pcapng", engine.Scenario{Duration: engine.Seconds(60), Networks: []engine.Network{tag}})
	found, err := capture.Import(t.Context(), capture.Options{}, path)
	if err != nil {
		t.Fatal(err)
	}
	s, err := found.Scenario()
	if err != nil || len(s.Networks) != 1 {
		t.Fatalf("%v\n%s", err, found.YAML())
	}
	if n := s.Networks[0]; n.Interval != tag.Interval || n.PayloadBytes[0] != 20 || !n.Connectable || n.ChannelGap != engine.Us(368) || n.DelayMax != engine.Ms(10) {
		t.Errorf("got\n%s", found.YAML())
	}
}
