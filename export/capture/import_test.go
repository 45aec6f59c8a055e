package capture

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket/layers"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/export/capture/internal/record"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
	"github.com/hopskip-sim/hopskip/export/internal/pcaptrace"
)

func watch(t testing.TB, events int) []stored {
	r := connected(t, 30*ms, true)
	for range events / 2 {
		r.event(empty, notification(9))
		r.idle(1)
	}
	return r.packets
}

// fromMemory is Import without a file.
func fromMemory(content []byte, o Options) (*Findings, error) {
	f := new(Findings)
	err := f.readFrom(context.Background(), "capture", bytes.NewReader(content))
	f.settle(o)
	return f, err
}

func TestDevicesStayUnnamedUnlessAsked(t *testing.T) {
	paths := []string{saved(t, pcapOf(256, watch(t, 20))), saved(t, btsnoopOf(1002, hubLog()))}
	everything := func(f *Findings) string {
		return strings.ToUpper(fmt.Sprintf("%v %s %s %#v", f, f.YAML(), must(json.Marshal(f)), *f))
	}
	private := everything(must(Import(t.Context(), Options{}, paths...)))
	for _, secret := range []string{"KIM", "F6:E5", "C6:55", "F6E5D4", "A1B2C3", "0XA1, 0XB2"} {
		if strings.Contains(private, secret) {
			t.Errorf("%s is in %s", secret, private)
		}
	}
	says(t, string(must(Import(t.Context(), Options{Identify: true}, paths[0])).YAML()),
		`name: "Kim's watch link"`, `central: "C6:55:44:33:22:11" peripheral: "F6:E5:D4:C3:B2:A1"`)
}

func TestNamesStayText(t *testing.T) {
	packets := watch(t, 20)
	for i := range 4 {
		packets[i].data = bytes.Replace(packets[i].data, []byte("Kim's watch"), []byte("a\"\n- x: \x1b\xFF#"), 1)
	}
	f := must(fromMemory(pcapOf(256, packets), Options{Identify: true}))
	f.Files[0].Path = "odd\nnetworks: 1"
	if s := must(f.Scenario()); len(s.Networks) != 1 || s.Networks[0].Name != `a"?- x: ??# link` {
		t.Errorf("%+v", s)
	}
}

func TestEveryFormatOfScenarioRuns(t *testing.T) {
	beacons := new(recording)
	beacons.advertising(0, 100*ms, 10*ms, 150*us, 60, ble.Header(advNonconnInd), 1, 30)
	for _, content := range [][]byte{pcapOf(256, watch(t, 40)), btsnoopOf(1002, hubLog()), pcapOf(256, beacons.packets)} {
		f := imported(t, content)
		for _, name := range []string{"s.yaml", "s.json", "s.csv"} {
			path := filepath.Join(t.TempDir(), name)
			must(0, f.Save(path))
			s := must(scenario.Load(path))
			if !reflect.DeepEqual(s, must(f.Scenario())) {
				t.Errorf("%s holds %+v", name, s)
			}
			s.Duration = engine.Seconds(1)
			must(engine.Run(t.Context(), s, engine.Options{}))
		}
	}
}

func TestImportedAdvertisersAndScannersRun(t *testing.T) {
	s := must(imported(t, btsnoopOf(1002, hubLog())).Scenario())
	s.Duration = engine.Seconds(10)
	r := must(engine.Run(t.Context(), s, engine.Options{}))
	if listens, _ := r.Network("scanner-1").Value("listen_share"); !(listens > 0) || r.Network("advertiser-1").Packets == 0 {
		t.Error(r)
	}
}

func TestACutOffFileGivesWhatItHolds(t *testing.T) {
	packets := watch(t, 60)
	for name, content := range map[string][]byte{
		"pcap": pcapOf(256, packets), "pcapng": pcapngOf(256, packets), "gzip": gzipped(pcapOf(256, packets)), "btsnoop": btsnoopOf(1002, hubLog()[:60]),
	} {
		whole, notices := must(fromMemory(content, Options{})), 0
		for cut := 1; cut <= 120; cut++ {
			f := must(fromMemory(content[:len(content)-cut], Options{}))
			if f.Links[0].Interval != whole.Links[0].Interval && name != "btsnoop" || len(f.Links) != len(whole.Links) {
				t.Fatalf("%s less %d bytes gives %v", name, cut, f)
			}
			if f.Files[0].CutOff {
				notices++
				says(t, f.String(), fmt.Sprintf("the file is cut off after %d packets", f.Files[0].Packets))
			}
		}
		if notices < 117 { // a cut between two packets cannot be seen
			t.Errorf("%s: only %d cuts of 120 give a notice", name, notices)
		}
	}
}

func TestADamagedLengthIsNotFollowed(t *testing.T) {
	packets := watch(t, 20)
	junk := make([]byte, 2*record.MaxRecordBytes)
	for name, content := range map[string][]byte{
		"pcap":    slices.Concat(pcapOf(256, packets), make([]byte, 8), bytes.Repeat([]byte{0x7F}, 8), junk),
		"pcapng":  slices.Concat(pcapngOf(256, packets), []byte{6, 0, 0, 0, 0, 0, 0, 0x70}, make([]byte, 12), bytes.Repeat([]byte{0, 0, 0, 0x60}, 2), junk),
		"btsnoop": slices.Concat(btsnoopOf(1002, hubLog()), bytes.Repeat([]byte{0x7F}, 24), junk),
	} {
		f := must(fromMemory(content, Options{}))
		if says(t, f.String(), "cannot be read further"); len(f.Links) == 0 || name != "pcap" && !strings.Contains(f.Notices[0], "limit of 4 MB") {
			t.Errorf("%s gives %v", name, f)
		}
	}
}

func TestForeignFilesAreNamed(t *testing.T) {
	one := []stored{{data: []byte{0, 0, 8, 0, 105, 0, 0, 0, 1, 2, 3}}}
	for content, want := range map[string]string{
		"":                               "it is empty",
		"networks:\n  - interval: 1ms":   `looks like a scenario: use "hopskip run"`,
		"No.,Time,Source\n1,0.0,Müller":  "but text",
		"PK\x03\x04\x14":                 "a zip archive",
		"PAR1\x15\x00":                   "a Parquet file",
		"btsnooz\x01":                    "Android's compressed log",
		"\x00\x01\x02\x03":               "starts with 00 01 02 03",
		"\xD4\xC3\xB2\xA1\x02":           "a pcap file that is cut off before its first packet",
		string(gzipped([]byte("%PDF-"))): "a PDF document",
		string(pcapOf(1, one)):           "a pcap capture of Ethernet (link type 1), not of Bluetooth LE",
		string(pcapOf(192, one)):         "of Wi-Fi (link type 105)",
		string(pcapngOf(195, one)):       "a pcapng capture of IEEE 802.15.4",
		string(pcapngOf(256, nil)):       "a pcapng file with no packets",
		string(btsnoopOf(1003, one)):     "a btsnoop capture of type 1003",
	} {
		path := saved(t, []byte(content))
		_, err := Import(t.Context(), Options{}, path)
		says(t, fmt.Sprint(err), "cannot import "+path, want)
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Import(ctx, Options{}, saved(t, pcapOf(256, watch(t, 2)))); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestLimitsAreNamed(t *testing.T) {
	r := new(recording)
	for i := range maxAdvertisers + 5 {
		at := time.Duration(i) * 100 * us
		r.advertise(at, 37, ble.Header(advInd), le.AppendUint32([]byte{1, 2}, uint32(i)))
		if i < maxLinks+3 {
			r.add(pcaptrace.Frame{Start: at, Address: uint32(i), Header: ble.Continuation})
		}
	}
	// Those that were heard only once make room later.
	late := watch(t, 20)
	for i := range late {
		late[i].at += time.Minute
	}
	for range maxAdvertisers {
		r.advertise(2*time.Second, 37, ble.Header(scanRsp), peripheralAddress)
	}
	f := must(fromMemory(pcapOf(256, append(r.packets, late...)), Options{}))
	says(t, f.String(), "1 link and 1 advertiser", "3 packets of links past the limit of 2000", "5 packets of advertisers past the limit of 10000")
}

// A link's packets are worked off in parts, which must not show.
func TestALongCaptureIsOneSpan(t *testing.T) {
	packets, result := simulated(t, engine.Scenario{Duration: engine.Seconds(300), Networks: []engine.Network{
		{Protocol: engine.BLE, Interval: engine.Ms(7.5), PayloadBytes: []int{0, 3, 1, 0}}, {Protocol: engine.BLE, Interval: engine.Ms(100)},
	}})
	packets = lose(packets, 0.1, seeded())
	f := imported(t, pcapOf(256, asUbertooth(packets)))
	if l := checkClocks(t, f, result, packets)[0]; l.Packets < 3*mostWaitingInLink || l.Offset.Seconds() > 0.1 || len(l.Changes) != 2 {
		t.Errorf("%v\n%+v", f, l.Changes)
	}
}

// checkAnyFile wants no panic, and a valid scenario of whatever was found.
func checkAnyFile(t *testing.T, content []byte) {
	f, err := fromMemory(content, Options{Identify: true})
	if err != nil {
		return
	}
	_, _ = f.String(), must(json.Marshal(f))
	if _, networks := f.yaml(); networks > 0 {
		if _, err := f.Scenario(); err != nil {
			t.Fatalf("%v\n%s", err, f.YAML())
		}
	}
}

func FuzzFile(f *testing.F) {
	packets := watch(f, 8)
	for _, content := range [][]byte{
		pcapOf(256, packets), pcapngOf(272, asNordic(3, packets)), pcapOf(272, asNordic(2, packets)), pcapOf(192, asPPI(packets)),
		gzipped(pcapOf(251, asBare(packets))), btsnoopOf(1002, hubLog()[:30]),
	} {
		f.Add(content)
	}
	f.Fuzz(checkAnyFile)
}

// FuzzPackets keeps the container sound, so that all its changes reach the packets. Each packet
// is two bytes for the time since the last in steps of 125 µs, a byte of length, and its data.
func FuzzPackets(f *testing.F) {
	linkTypes := []int{256, 272, 192, 251, 1002, 2001}
	packets := watch(f, 8)
	for i, packets := range [][]stored{packets, asNordic(3, packets), asPPI(packets), asBare(packets), hubLog()[:30], hubLog()[:30]} {
		var b []byte
		for n, p := range packets {
			b = append(append(le.AppendUint16(b, uint16((p.at-packets[max(0, n-1)].at+60*us)/(125*us))), byte(len(p.data))), p.data...)
		}
		f.Add(uint8(i), b)
	}
	f.Fuzz(func(t *testing.T, kind uint8, b []byte) {
		var packets []stored
		for at := time.Duration(0); len(b) > 3; b = b[3+len(packets[len(packets)-1].data):] {
			at += time.Duration(le.Uint16(b)) * 125 * us
			packets = append(packets, stored{at, b[3:min(len(b), 3+int(b[2]))], int(b[0] % 8)})
		}
		if linkType := linkTypes[int(kind)%len(linkTypes)]; linkType > 1000 {
			checkAnyFile(t, btsnoopOf(uint32(linkType), packets))
		} else {
			checkAnyFile(t, pcapOf(layers.LinkType(linkType), packets))
		}
	})
}

func BenchmarkImport(b *testing.B) {
	packets, _ := simulated(b, engine.Scenario{Duration: engine.Minutes(5), Networks: []engine.Network{{Protocol: engine.BLE, Interval: engine.Ms(15), Count: 20}}})
	content := pcapngOf(256, packets)
	b.SetBytes(int64(len(content)))
	b.ReportAllocs()
	for b.Loop() {
		must(fromMemory(content, Options{}))
	}
}

func TestALongScanDoesNotStarveTheHostsLinks(t *testing.T) {
	f := Findings{
		Links:    []Link{{Seen: Seen{Name: "link"}, Central: "host", Interval: engine.Ms(30), PayloadBytes: []int{0, 0}}},
		Scanners: []Scanner{{Seen: Seen{Name: "scan"}, Device: "host", Scan: Scan{Window: engine.Seconds(4), Interval: engine.Seconds(4)}}},
	}
	s, err := f.Scenario()
	if err != nil {
		t.Fatal(err)
	}
	s.Duration = engine.Seconds(20)
	if r, err := engine.Run(t.Context(), s, engine.Options{}); err != nil || r.Networks[0].EventsBlocked > 0 {
		t.Errorf("got %v, %v", r, err)
	}
}
