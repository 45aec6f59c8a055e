package pcaptrace_test

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
	"github.com/hopskip-sim/hopskip/export/internal/pcaptrace"
)

func tshark(t *testing.T, args ...string) []string {
	t.Helper()
	if _, err := exec.LookPath("tshark"); err != nil {
		t.Skip("tshark is not installed")
	}
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "tshark", append([]string{"-n"}, args...)...)
	cmd.Stderr, cmd.Env = &stderr, append(os.Environ(), "WIRESHARK_CONFIG_DIR="+t.TempDir())
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("tshark: %v\n%s", err, &stderr)
	}
	return strings.Split(strings.TrimRight(string(out), "\n"), "\n")
}

// Every length of payload is sent by both sides, on few channels so that packets collide.
func TestWiresharkDecodesEveryPacket(t *testing.T) {
	s := engine.Scenario{Duration: engine.Ms(300), Seed: 1}
	for length := range 252 {
		s.Networks = append(s.Networks, engine.Network{
			Name: fmt.Sprint("n", length), Protocol: engine.BLE, Interval: engine.Ms(100), Algorithm: engine.Algorithm(1 + length%2),
			PayloadBytes: []int{length, 251 - length, length % 9, length % 7}, Encrypted: length%3 == 0,
			PHY: []engine.PHY{"1M", "2M", "1M", "S2", "S8"}[length%5], Latency: length % 11 / 10,
		})
	}
	var sent []engine.Packet
	path := filepath.Join(t.TempDir(), "air.pcapng")
	result, err := pcaptrace.Trace(t.Context(), path, s, engine.Options{OnPacket: func(p engine.Packet) error { sent = append(sent, p); return nil }})
	if err != nil {
		t.Fatal(err)
	}
	slices.SortStableFunc(sent, func(a, b engine.Packet) int { return int(ble.Duration(a.Start) - ble.Duration(b.Start)) })
	args := []string{"-r", path, "-T", "fields"}
	for _, field := range strings.Fields(`frame.time_epoch btle_rf.channel btle_rf.pdu_type btle_rf.flags.crc_valid btle.length
		btle.access_address btatt.opcode frame.comment _ws.malformed _ws.expert.message`) {
		args = append(args, "-e", field)
	}
	lines := tshark(t, args...)
	if len(lines) != len(sent) {
		t.Fatalf("tshark has %d packets, want %d", len(lines), len(sent))
	}
	collided, decoded, named := 0, 0, 0
	for i, p := range sent {
		got, n := append(strings.Split(lines[i], "\t"), make([]string, 10)...), result.Network(p.Network)
		length, intact := s.Networks[n.Index].PayloadBytes[p.Number], "1"
		if p.Collided {
			collided, intact = collided+1, "0"
		}
		got[3] = strings.NewReplacer("True", "1", "False", "0").Replace(got[3]) // newer versions
		want := []string{fmt.Sprintf("%.9f", ble.Duration(p.Start).Seconds()), fmt.Sprint((p.FrequencyMHz - 2402) / 2), fmt.Sprint(2 + p.Number%2), intact, fmt.Sprint(length)}
		if n.Algorithm == engine.Algorithm2 {
			want = append(want, fmt.Sprintf("0x%08x", n.AccessAddress))
		}
		if !slices.Equal(got[:len(want)], want) || got[8] != "" || !p.Collided && (length > 7) != (got[6] != "") {
			t.Fatalf("packet %d is %q, want %q and nothing malformed", i+1, got, want)
		}
		if got[6] != "" {
			decoded++
		}
		if got[7] == "network "+p.Network {
			named++
		}
	}
	if collided == 0 || decoded == 0 || named != len(s.Networks) {
		t.Errorf("%d packets collided, %d have ATT and %d name their network", collided, decoded, named)
	}
	if faults := tshark(t, "-r", path, "-Y", "_ws.malformed || _ws.expert.severity == error"); faults[0] != "" {
		t.Errorf("%d packets have errors, such as %s", len(faults), faults[0])
	}
}

// Wireshark computes the CRC of an advertising packet itself when the file has no verdict.
func TestWiresharkAgreesWithTheCRC(t *testing.T) {
	file := []byte("\xD4\xC3\xB2\xA1\x02\x00\x04\x00\x00\x00\x00\x00\x00\x00\x00\x00\xFF\xFF\x00\x00\xFB\x00\x00\x00")
	for _, damaged := range []bool{false, true} {
		f := pcaptrace.Frame{Channel: 37, Address: ble.AdvertisingAddress, CRCSeed: ble.AdvertisingSeed, Header: 2, Payload: []byte{1, 2, 3, 4, 5, 6, 2, 1, 6}, Damaged: damaged}
		packet := f.Append(nil)[ble.RadioHeaderBytes:]
		file = append(append(file, 0, 0, 0, 0, 0, 0, 0, 0, byte(len(packet)), 0, 0, 0, byte(len(packet)), 0, 0, 0), packet...)
	}
	path := filepath.Join(t.TempDir(), "bare.pcap")
	if err := os.WriteFile(path, file, 0o644); err != nil {
		t.Fatal(err)
	}
	if got := tshark(t, "-r", path, "-Y", "btle.crc.incorrect", "-T", "fields", "-e", "frame.number"); !slices.Equal(got, []string{"2"}) {
		t.Errorf("the packets with a wrong CRC are %q, want the second", got)
	}
}

func TestWhatPcapngCannotHold(t *testing.T) {
	strap := engine.Network{Name: "strap", Protocol: engine.ANT, Profile: engine.HeartRate}
	odd := engine.Network{Name: "odd", Interval: engine.Ms(10), Packets: []engine.Time{engine.Us(100)}}
	path := filepath.Join(t.TempDir(), "air.pcapng")
	_, err := pcaptrace.Trace(t.Context(), path, engine.Scenario{Networks: []engine.Network{strap}}, engine.Options{})
	if _, statErr := os.Stat(path); err == nil || !strings.Contains(err.Error(), "use .parquet or .csv") || !errors.Is(statErr, fs.ErrNotExist) {
		t.Errorf("ANT+ alone gives %v, and the file %v", err, statErr)
	}
	result, err := pcaptrace.Trace(t.Context(), path, engine.Scenario{Networks: []engine.Network{strap, odd}, Duration: engine.Seconds(1)}, engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if notes := strings.Join(result.Notes, " "); !strings.Contains(notes, "leaves out strap") || !strings.Contains(notes, "air times of odd") {
		t.Errorf("the notes are %q", notes)
	}
}
