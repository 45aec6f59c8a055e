package scenario

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/hopskip-sim/hopskip/engine"
)

func twoLinks() engine.Scenario {
	return engine.Scenario{Networks: []engine.Network{
		{Name: "Küche", Interval: engine.Ms(7.5), Offset: engine.Us(100), FirstChannel: engine.Int(3), PayloadBytes: []int{244, 0}},
		{Name: "watch", Interval: engine.Ms(1250), Drift: engine.PPM(-2.5)},
	}}
}

// forms all say what twoLinks does.
var forms = map[string]string{
	"clean.csv":     "name,interval,offset,first_channel,payload,drift_ppm\nKüche,7.5ms,100us,3,244 0,\nwatch,1250ms,,,,-2.5\n",
	"semicolon.csv": "name;interval;offset;first_channel;payload;drift_ppm\nKüche;7,5 ms;100 µs;3;244 0;\nwatch;1,250 s;;;;-2,5\n",
	"tabs.tsv":      "Name\tInterval (ms)\tOffset [µs]\tFirst Channel\tPayload (bytes)\tDrift (ppm)\nKüche\t7,5\t100\t3\t244, 0\nwatch\t1.250,0\t\t\t\t-2,5",
	"quoted.csv":    `"NAME","INTERVAL_MS","OFFSET_US","FIRST CHANNEL","PAYLOAD","DRIFT PPM"` + "\n" + `"Küche","7,5","100","3","[244, 0]",""` + "\n" + `"watch","1250","","","","-2,5"`,
	"untidy.csv": "sep=,\nDevices of room 4,,,\n\n,,,,,,\n, name , interval in ms ,offset,firstChannel,payload,drift_ppm,\n" +
		", Küche\u00a0, 7.5 ,0.1 ms, 3.0 ,244 0,,\n,,,,,,,\n\n, \"watch\" ,\"1,250.00\",,,, -2.5 ppm,\n\n",
	"units.csv":  "name,interval,offset,first_channel,payload,drift\n,ms,(µs),-,bytes,ppm\nKüche,7.5,100,3,244 0\nwatch,1250,,,,-2.5\n",
	"dashes.csv": "name,interval,offset,first_channel,payload,drift_ppm\n,,,-,,-\nKüche,7.5ms,100us,3,244 0\nwatch,1250ms,,,,-2.5\n",
	"own.csv": "Nr.,name,Comment,interval,offset,first_channel,payload,drift_ppm,Speed\n1,Küche,\"two\nlines, \"\"quoted\"\"\",7.5ms,100us,3,244 0,,fast\n" +
		"# old devices\nNr.,name,Comment,interval,offset,first_channel,payload,drift_ppm,Speed\n2,watch,,1.25e3ms,,,,-2.5,\n",
	"fenced.csv": "```csv\nname,interval,offset,first_channel,payload,drift_ppm\nKüche,7.5ms,100us,3,244 0,\nwatch,1250ms,,,,-2.5\n```\n",

	"flow.yaml":  "networks:\n  - {name: Küche, interval: 7.5ms, offset: 100us, first_channel: 3, payload: [244, 0]}\n  - {name: watch, interval: 1.25s, drift_ppm: -2.5}\n",
	"loose.yaml": "---\ntitle: Room 4\nNetworks:\n- Name: ' Küche '\n  Interval (ms): 7,5\n  offset: 100 µs\n  First Channel: 03\n  payload: 244 0\n- name: watch\n  interval_s: 1,25\n  offset: null\n  drift: -2,5 ppm\n...\n",
	"merge.yaml": "base: &b {interval: 1250ms, drift_ppm: -2.5}\nnetworks:\n- {<<: *b, name: Küche, interval: 7.5ms, drift_ppm: ~, offset: 100us, first_channel: 3, payload: [244, 0]}\n- {name: watch, <<: [*b]}\n",
	"bare.yaml":  "- name: Küche\n\u00a0\u00a0interval: 7.5ms\n  offset: 100us\n  first_channel: 3\n  payload: [244, 0]\n- {name: watch, interval: 1250ms, drift_ppm: -2.5}\n",

	"clean.json": `{"networks": [{"name": "K\u00fcche", "interval": "7.5ms", "offset": "100us", "first_channel": 3, "payload": [244, 0]},` + "\n" + `{"name": "watch", "interval": "1250ms", "drift_ppm": -2.5}]}`,
	"export.json": `[{"Name": "Küche", "intervalMs": 7.5, "Offset (µs)": "100", "first channel": 3.0, "payload": "244 0", "drift_ppm": null, "notes": "[a]"},` + "\n" +
		`{"Name": "watch", "interval_s": 1.250, "Offset (µs)": "", "drift_ppm": "-2.5"}]`,
	"comments.json": "{ // two links\n" + `"networks": [{"name": "Küche", /* a, b */ "interval": "7.5ms", "offset": "100us", "first_channel": 3, "payload": [244, 0,],},` + "\n" + `{"name": "watch", "interval": "1250ms", "drift_ppm": -2.5},]}`,
}

func TestEveryFormInEveryEncoding(t *testing.T) {
	encodings := map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "UTF-8 with a mark": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE without a mark": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-32": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
	}
	for name, text := range forms {
		t.Run(name, func(t *testing.T) {
			for label, e := range encodings {
				for _, end := range []string{"\n", "\r\n", "\r"} {
					data, err := e.NewEncoder().String(strings.ReplaceAll(text, "\n", end))
					if err != nil {
						t.Fatal(err)
					}
					expectScenario(t, mustParse(t, label+" "+name, data), twoLinks())
				}
			}
			if name != "comments.json" { // which, without its name, is taken for YAML
				expectScenario(t, mustParse(t, "stdin", text), twoLinks())
			}
		})
	}
}

// Each cell must mean what the plain value does in YAML.
func TestSpellingsOfValues(t *testing.T) {
	for _, c := range [][3]string{
		{"interval", "7.5 - 100 ms", "interval: 7.5ms..100ms"},
		{"interval (ms)", "7.5 to 100", "interval: 7.5ms..100ms"},
		{"interval (ms)", "500 .. 2 s", "interval: 500ms..2s"},
		{"interval (ms)", "1 250", "interval: 1.25s"},
		{"interval (ms)", "７．５", "interval: 7.5ms"},
		{"interval", "100 μs", "interval: 100us"},
		{"offset", "0", "offset: 0s"},
		{"offset_ms", "−1.5", "offset: -1500us"},
		{"name", "Ku\u0308che", "name: Küche"},
		{"name", "007", "name: '007'"},
		{"Drift (ppm)", "±20", "drift_ppm: -20..20"},
		{"drift_ppm", "-50--10", "drift_ppm: -50..-10"},
		{"Packets (µs)", "296; 80,5", "packets: [296us, 80.5us]"},
		{"packets", "296 us 80 us", "packets: [296us, 80us]"},
		{"channel map", "0-3, 9", "channel_map: [0, 1, 2, 3, 9]"},
		{"hop", "010", "hop: 10"},
		{"PHY", "LE Coded S=8", "phy: S8"},
		{"protocol", "ANT+", "protocol: ant"},
		{"encrypted", "WAHR", "encrypted: true"},
		{"algorithm", "CSA #2", "algorithm: 2"},
		{"access address", "8e89bed6", "access_address: 0x8E89BED6"},
		{"access address", "8E:89:BE:D6", "access_address: 0x8E89BED6"},
		{"access address", "2391391958", "access_address: 0x8E89BED6"},
		{"Access address (hex)", "12345678", "access_address: 0x12345678"},
		{"Tx power", "-4 dBm", "tx_power_dbm: -4"},
		{"central_at", "1,5 2", "central_at: [1.5, 2]"},
		{"central_at", "(3,4)", "central_at: {x: 3, y: 4}"},
		{"central_path", "0s 1 1; 30 s 8 1", "central_path: [{time: 0s, at: [1, 1]}, {time: 30s, at: [8, 1]}]"},
		{"choose", "both", "choose: [interval, offset]"},
	} {
		table := mustParse(t, c[1]+".csv", "period\t"+c[0]+"\n1\t"+c[1])
		expectScenario(t, table, mustParse(t, "a.yaml", "- period: 1\n  "+c[2]).Scenario)
	}
}

func TestOtherAddressesSettleADoubtfulOne(t *testing.T) {
	f := mustParse(t, "a.yaml", "- {access_address: 16777217}\n- {access_address: 2391391958}")
	if got := *f.Scenario.Networks[0].AccessAddress; got != 0x01000001 {
		t.Errorf("got %#x", got)
	}
}

func TestNoticesNameWhatIsPassedOver(t *testing.T) {
	for _, c := range []struct {
		name, text string
		want       []string
	}{
		{"a.csv", "# a remark\ninterval\n1ms", nil},
		{"a.csv", "Room 4\ninterval,Owner\n1ms,me\n,you\n# 2ms,them", []string{
			`a.csv:1 (row 1): "Room 4" stands above the header and is passed over`,
			`a.csv:2 (row 2): the column "Owner" is passed over`,
			`a.csv:4 (row 4): the row gives no key of a network and is passed over`,
			`a.csv:5 (row 5): the comment "# 2ms" is passed over`,
		}},
		{"a.csv", "name,interval\nK\xfcche,1ms", []string{"a.csv:2: the file is not in UTF-8, so it is read as Windows-1252"}},
		{"a.yaml", "- {interval: 1ms, central: Hub, x-owner: me}\n- {interval: 1ms, central: hub, x-owner: you}", []string{
			`a.yaml:1: the key "x-owner" is passed over`,
			`a.yaml:2: "Hub" and "hub" count as two devices; spell them alike if they are one`,
		}},
	} {
		if got := mustParse(t, c.name, c.text).Notices; !slices.Equal(got, c.want) {
			t.Errorf("%q:\ngot  %q\nwant %q", c.text, got, c.want)
		}
	}
}
