package scenario

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// Each set of headings and values must mean the plain YAML, in every format. A notice must hold the given words.
func TestFirmwareTerms(t *testing.T) {
	for _, c := range []struct{ given, want, notice string }{
		{"Connection Interval=30 ms|Peripheral Latency=4|Conn Timeout (ms)=4000", "interval: 30ms, latency: 4, supervision_timeout: 4s", ""},
		{"connInterval=30ms|connPeripheralLatency=4|connSupervisionTimeout=4s", "interval: 30ms, latency: 4, supervision_timeout: 4s", ""},
		{"interval_min=30ms|interval_max=50ms", "interval: 30ms..50ms", ""},
		{"Max Connection Interval (ms)=30|Min Connection Interval (ms)=30", "interval: 30ms", ""},
		{"interval_min=24 units|interval_max=40 units|timeout=400 units", "interval: 30ms..50ms, supervision_timeout: 4s", "units of 10 ms, so 400 is 4 s"},
		{"Connection_Interval_Min=0x0018|Connection_Interval_Max=0x0028|Max_Latency=2", "interval: 30ms..50ms, latency: 2", "so 24 is 30 ms"},
		{"CONFIG_BT_PERIPHERAL_PREF_MIN_INT=24|CONFIG_BT_PERIPHERAL_PREF_MAX_INT=40|CONFIG_BT_PERIPHERAL_PREF_TIMEOUT=42|CONFIG_BT_PERIPHERAL_PREF_LATENCY=1",
			"interval: 30ms..50ms, supervision_timeout: 420ms, latency: 1", "so 42 is 420 ms"},
		{"min_conn_interval=6|max_conn_interval=12|slave_latency=3|conn_sup_timeout=400", "interval: 7.5ms..15ms, latency: 3, supervision_timeout: 4s", "so 400 is 4 s"},
		{"MIN_CONN_INTERVAL=MSEC_TO_UNITS(7.5, UNIT_1_25_MS)|MAX_CONN_INTERVAL=MSEC_TO_UNITS(16, UNIT_1_25_MS)|CONN_SUP_TIMEOUT=MSEC_TO_UNITS(4000, UNIT_10_MS)",
			"interval: 7.5ms..15ms, supervision_timeout: 4s", "the macro rounds down"},
		{"itvl_min=BLE_GAP_CONN_ITVL_MS(30)|itvl_max=40|supervision_timeout=BT_GAP_MS_TO_CONN_TIMEOUT(720)", "interval: 30ms..50ms, supervision_timeout: 720ms", "so 40 is 50 ms"},
		{".min_int=0x10|.max_int=0x20", "interval: 20ms..40ms", "so 32 is 40 ms"},
		{"conn_itvl=30ms|conn_sup_timeout (ms)=400", "interval: 30ms, supervision_timeout: 400ms", ""},
		{"Connection interval=30.00 msec (0x0018)", "interval: 30ms", ""},
		{"interval=24 x 1.25 ms", "interval: 30ms", ""},
		{"Interval (1.25 ms)=24..40|Timeout [N * 10 ms]=400", "interval: 30ms..50ms, supervision_timeout: 4s", ""},
		{"Interval (units of 0,625 ms)=160|timeout_10ms=50", "interval: 100ms, supervision_timeout: 500ms", ""},
		{"Interval (1.25ms units)=30ms", "interval: 30ms", "has its own unit"},
		{"Interval (units)=24", "interval: 30ms", "units of 1.25 ms"},
		{"Period (ms)=30", "interval: 30ms", ""},
		{"interval=4Hz", "interval: 250ms", ""},
		{"interval=4..8 Hz", "interval: 125ms..250ms", ""},
		{"Report rate (kHz)=1", "interval: 1ms", ""},
		{"period=4Hz|protocol=ANT+", "protocol: ant, period: 8192", ""},
		{"Channel period (ms)=246.28|protocol=ant", "protocol: ant, period: 8070", "rounded to 8070 counts"},
		{"Period (1/32768 s)=8070", "period: 8070", ""},
		{"channel_period=0x1F86", "period: 8070", ""},
		{"profile=hrm", "profile: heart_rate", ""},
		{"Device profile=ANT+ FE-C", "profile: fitness_equipment", ""},
		{"period=1|Device=watch|Qty=3|Drift=±20", "period: 1, name: watch, count: 3, drift_ppm: -20..20", "taken to be in ppm"},
		{"period=1|Name=a|Central=hub|Device=watch|# of sensors=2", "period: 1, name: a, central: hub, peripheral: watch, count: 2", ""},
		{"period=1|Sleep clock accuracy=31 to 50 ppm", "period: 1, drift_ppm: -50..50", "is a bound"},
		{"period=1|tx_phy=BT_GAP_LE_PHY_2M|rx_phy=BT_GAP_LE_PHY_2M|T_IFS=150us|Hop increment=7", "period: 1, phy: 2M, ifs: 150us, hop: 7", ""},
		{"period=1|phy=BLE_GAP_PHY_1MBPS", "period: 1, phy: 1M", ""},
		{"period=1|channel_map=0x1FFFFFFFFF", "period: 1, channel_map: [0..36]", ""},
		{"period=1|ChM (hex)=30", "period: 1, channel_map: [4, 5]", ""},
		{"period=1|ChM=0x3FE", "period: 1, channel_map: [1..9]", ""},
		{"period=1|ChM=0x1F0000000F", "period: 1, channel_map: [0..3, 32..36]", "bit n is channel n"},
		{"period=1|Channel map=0xff0700001f", "period: 1, channel_map: [0..10, 32..36]", "five bytes"},
		{"period=1|ch_map={0x00, 0xFF, 0x00, 0x00, 0x10}", "period: 1, channel_map: [8..15, 36]", "five bytes"},
		{"period=1|ch_map=03:00:00:00:10", "period: 1, channel_map: [0, 1, 36]", "five bytes"},
		{"period=1|channel_map=10 11 12 13 14", "period: 1, channel_map: [10..14]", ""},
		{"period=1|channel_map=0xFF0000001F|channels=40", "period: 1, channels: 40, channel_map: [0..4, 32..39]", ""},
	} {
		var headings, cells, lines []string
		object := map[string]string{}
		for pair := range strings.SplitSeq(c.given, "|") {
			heading, cell, _ := strings.Cut(pair, "=")
			headings, cells, lines = append(headings, heading), append(cells, cell), append(lines, fmt.Sprintf("%q: %q", heading, cell))
			object[heading] = cell
		}
		asJSON, _ := json.Marshal([]map[string]string{object})
		for name, text := range map[string]string{
			"a.tsv": strings.Join(headings, "\t") + "\n" + strings.Join(cells, "\t"), "a.yaml": "- " + strings.Join(lines, "\n  "), "a.json": string(asJSON),
		} {
			f, err := Parse(name, []byte(text), "")
			if err != nil {
				t.Errorf("%s: %v", c.given, err)
				continue
			}
			expectScenario(t, f, mustParse(t, "want.yaml", "- {"+c.want+"}").Scenario)
			if notices := strings.Join(f.Notices, "\n"); !strings.Contains(notices, c.notice) || c.notice == "" && notices != "" {
				t.Errorf("%s in %s: got the notices %q, want %q", c.given, name, notices, c.notice)
			}
		}
	}
}

func TestNoUnitIsGuessed(t *testing.T) {
	expectFaults(t, []fault{
		{"- interval: 40", "a.yaml:1", "it could be 40 ms, or 40 units of 1.25 ms, which is 50 ms: write 40ms or 50ms"},
		{link + "    supervision_timeout: 400", "a.yaml:4", "it could be 400 ms, or 400 units of 10 ms, which is 4 s: write 400ms or 4s"},
		{link + "sweep: {interval: [40]}", "a.yaml:4", "which is 50 ms"},
		{`[{"interval": 40}]`, "a.json:1", "which is 50 ms"},
		{"Interval\n40", "a.csv:2 (row 2)", `as in "interval (ms)" or "interval (1.25 ms)"`},
		{"- {interval_min: 24, interval_max: 40}", "a.yaml:1", "which is 30 ms"},
		{"Min conn interval,Max conn interval\n30,50", "a.csv:2 (row 2)", "which is 37.5 ms"},
		{link + "    conn_sup_timeout: 4000", "a.yaml:4", "it could be 4000 ms"},
		{"- conn_itvl: 7.5", "a.yaml:1", "write 7.5us, 7.5ms or 7.5s"},
		{"- {interval: 8070, protocol: ant}", "a.yaml:1", "which is 246.28 ms"},
		{"- {interval: 6 units, short_intervals: true}", "a.yaml:1", "not known how long a unit is"},
		{"Interval (1.25 ms)\n7.5", "a.csv:2 (row 2)", "not a whole number of units"},
		{"Interval (1.25 ms)\n1.200", "a.csv:2 (row 2)", "could have decimals or thousands"},
		{"Interval (1.25 ms)\nms\n24", "a.csv:2 (row 2)", `"ms" is not a time`},
		{"- interval: MSEC_TO_UNITS(100, UNIT_0_625_MS)", "a.yaml:1", "does not give units of 1.25 ms"},
		{"- itvl_min: 24", "a.yaml:1", "is one end of a range"},
		{"- {interval: 30ms, period: 40ms}", "a.yaml:1", "interval is given twice"},
		{"- rate: 4", "a.yaml:1", "must be in Hz"},
		{"- interval: 0Hz", "a.yaml:1", "gives no time"},
		{link + "    offset: 4Hz", "a.yaml:4", "unknown unit"},
		{link + "    sca: 5", "a.yaml:4", "ppm or the code of a range"},
		{link + "    tx_phy: 1M\n    rx_phy: 2M", "a.yaml:5", "phy is given twice"},
		{link + "    channel_map: 1f0000000f", "a.yaml:4", "could be a number or five bytes"},
		{link + "    channel_map: 0x0", "a.yaml:4", "must have a bit set"},
		{"interval,Latency (ms)\n1s,30", "a.csv:1 (row 1)", "Its unit can be events"},
	})
}

func TestNoHintIsBetterThanAWrongOne(t *testing.T) {
	for _, name := range []string{"min_ce_len", "att_mtu", "scan_interval", "adv_interval", "scan_window", "rx_power_dbm", "max_tx_octets", "colour", "rssi"} {
		for _, text := range []string{link + "    " + name + ": 1", link + name + ": 1", link + "sweep: {" + name + ": [1]}", "interval," + name + "\n1s,1"} {
			if _, err := Parse("stdin", []byte(text), ""); err != nil && strings.Contains(err.Error(), "did you mean") {
				t.Errorf("%q: %v", text, err)
			}
		}
	}
}

func TestCountsTimesAndSizesAreNotPassedOver(t *testing.T) {
	for column, what := range map[string]string{
		"Sensors\n1s,40": "a count", "Devices per room\n1s,40": "a count", "Number of wards\n1s,4": "a count", "Number\n1s,40": "a count",
		"Scan time (ms)\n1s,30": "a time", "Advertising interval\n1s,100": "a time", "Burst of ours\n1s,2.5 ms": "a time",
		"Packet size\n1s,20": "a size", "Data\n1s,20 bytes": "a size", "Buffer size\n1s,247": "a size",
	} {
		expectFaults(t, []fault{{"interval," + column, "a.csv:2 (row 2)", "looks like " + what}})
	}
	const own = "interval,Number,Nr.,Serial number,Battery life (h),Model,Time zone,Cable length (m),x-Sensors,Frequency,Name,Device\n1s,1,7,123,40,4B,CET,2,40,2457,a,H10"
	if f := mustParse(t, "a.csv", own); len(f.Notices) != 10 {
		t.Errorf("got %q", f.Notices)
	}
}

func TestTermsInTables(t *testing.T) {
	for text, want := range map[string]string{
		"Device,Interval\ntag,1s\ntag,2s":                                    "[{name: tag, interval: 1s}, {name: tag (2), interval: 2s}]",
		"Interval,Timeout\nx 1.25 ms,(10 ms)\n24,400":                        "[{interval: 30ms, supervision_timeout: 4s}]",
		"Interval (1.25 ms);Offset (ms)\n1.200;1,5":                          "[{interval: 1.5s, offset: 1.5ms}]",
		"Protocol,Period\n,ms\nble,30\nant,250":                              "[{protocol: ble, interval: 30ms}, {protocol: ant, period: 8192}]",
		"Interval,Min interval,Max interval\n1s,,\n,1s,2s":                   "[{interval: 1s}, {interval: 1s..2s}]",
		"Interval (ms),Count,Offset (us)\n7.5,\"1,000\",\"-1,200\"":          "[{interval: 7.5ms, count: 1000, offset: -1200us}]",
		"Interval (ms);Count;Offset (us)\n1.250;1.000;1,125\n7,5":            "[{interval: 1250ms, count: 1000, offset: 1125ns}, {interval: 7.5ms}]",
		"Interval (ms)\tOffset (ms)\n1.125\t1,125\n7.5\t\n1,000.5\t":         "[{interval: 1125us, offset: 1125ms}, {interval: 7.5ms}, {interval: 1000.5ms}]",
		"Device,Interval (ms),Duration (s)\na,7.5,\"1,200\"\nb,\"1,250\",\n": "{duration: 20m, networks: [{name: a, interval: 7.5ms}, {name: b, interval: 1250ms}]}",
	} {
		expectScenario(t, mustParse(t, "a.csv", text), mustParse(t, "want.yaml", want).Scenario)
	}
}

func TestTermsInSweeps(t *testing.T) {
	const networks = "networks: [{name: a, interval: 10ms..20ms}, {name: peripheral, protocol: ant}]"
	for _, c := range []struct{ sweep, axis, last string }{
		{"a.Interval (1.25 ms)=6..8 step 2", "a_interval_ms [7.5 10]", "[{name: a, interval: 10ms}, {name: peripheral, protocol: ant}]"},
		{"a.itvl_max=24,40", "a_interval_max_ms [30 50]", "[{name: a, interval: 10ms..50ms}, {name: peripheral, protocol: ant}]"},
		{"a.interval_min=15ms", "a_interval_min_ms [15]", "[{name: a, interval: 15ms..20ms}, {name: peripheral, protocol: ant}]"},
		{"period=8Hz,4Hz", "period_ms [125 250]", "[{name: a, interval: 250ms}, {name: peripheral, protocol: ant, period: 8192}]"},
		{"peripheral.latency=2", "peripheral_latency [2]", "[{name: a, interval: 10ms..20ms}, {name: peripheral, protocol: ant, latency: 2}]"},
		{"a.conn_sup_timeout=100,400", "a_supervision_timeout_ms [1000 4000]", "[{name: a, interval: 10ms..20ms, supervision_timeout: 4s}, {name: peripheral, protocol: ant}]"},
		{"a.ChM=0x1FFFFFFFFF,0x3", "a_channel_map [0 1]", "[{name: a, interval: 10ms..20ms, channel_map: [0, 1]}, {name: peripheral, protocol: ant}]"},
	} {
		axis, err := ParseAxis(c.sweep)
		if err != nil || fmt.Sprint(axis.Name, " ", axis.Values) != c.axis {
			t.Errorf("%s: got %s %v, %v", c.sweep, axis.Name, axis.Values, err)
			continue
		}
		f := mustParse(t, c.sweep, networks)
		if err := axis.Set(&f.Scenario, axis.Values[len(axis.Values)-1]); err != nil {
			t.Error(err)
		}
		expectScenario(t, f, mustParse(t, "want.yaml", c.last).Scenario)
	}
}

func TestFillReplacesTerms(t *testing.T) {
	for _, given := range []string{"itvl_min: 8, itvl_max: 24", "Period (ms): 30"} {
		f := mustParse(t, "a.yaml", "- {"+given+", conn_sup_timeout: 400} # ours\n")
		if got, err := f.Fill(planned(f.Scenario), YAML); string(got) != "- {interval: 20ms, offset: 1ms, conn_sup_timeout: 400} # ours\n" {
			t.Errorf("got %s, %v", got, err)
		}
	}
}

const (
	ward = `{duration: 10s, networks: [
  {name: Gerät A, interval: 7.5ms, offset: 1200us, payload: [244, 0], encrypted: true, hop: 7, first_channel: 3, drift_ppm: -20},
  {name: "Pump, left", interval: 1250ms, offset: 300us, payload: [20, 0], hop: 9, first_channel: 5, drift_ppm: 10.5},
  {name: 'ECG "x"', interval: 11.25ms, offset: 2500us, payload: [27, 27], hop: 5, first_channel: 1, drift_ppm: 0}]}`
	watchAndPhone = "[{name: watch, interval: 30ms, latency: 4, supervision_timeout: 4s}, {name: phone, interval: 15ms, supervision_timeout: 2s}]"
)

// savedTables says what the files in testdata/tables mean.
var savedTables = map[string]string{
	"conn-interval.csv":         watchAndPhone,
	"name-interval-latency.csv": "{duration: 10s, networks: " + watchAndPhone + "}",
	"deDE.csv":                  ward,
	"deDE.xlsx":                 ward, // both saved by LibreOffice 7.4
	"enUS.xlsx":                 ward,
	"enUS.csv":                  ward,
	"device.csv":                "[{name: watch, interval: 30ms}, {name: phone, interval: 15ms}]",
	"drift-header.csv":          "[{name: w, interval: 30ms, drift_ppm: -20..20}]",
	"escaped-slash.yaml":        "[{name: a/b, interval: 10ms}]",
	"ndev.csv":                  "[{name: sensor, interval: 30ms, count: 40}]",
	"period.csv":                "[{name: w, interval: 30ms}]",
	"yaml12.yaml":               "[{name: w, interval: 30ms}]",
	"stray-byte.csv": `{duration: 20s, networks: [
  {name: Saë Révä-Naçgämî, interval: 7.5ms, offset: 1200us, hop: 7, first_channel: 3, payload: [27, 27], drift_ppm: 10, supervision_timeout: 250ms},
  {name: phone, interval: 11.25ms, offset: 300us, hop: 9, first_channel: 5, payload: [244, 0], drift_ppm: -20, tx_power_dbm: 4, supervision_timeout: 500ms},
  {name: desk lamp, interval: 30ms, offset: 2.5ms, hop: 11, first_channel: 20, payload: [20, 0], drift_ppm: 5, tx_power_dbm: -8, supervision_timeout: 1s},
  {name: sensor, interval: 1250ms, offset: 1500us, hop: 5, first_channel: 1, payload: [100, 0], drift_ppm: 0, supervision_timeout: 6s}]}`,
}

func TestTablesAsSaved(t *testing.T) {
	for name, want := range savedTables {
		f, err := Open("testdata/tables/" + name)
		if err != nil {
			t.Error(err)
			continue
		}
		expectScenario(t, f, mustParse(t, "want.yaml", want).Scenario)
	}
}

func TestABackslashIsAnEscapeOnlyInDoubleQuotes(t *testing.T) {
	var got []string
	for _, n := range mustParse(t, "a.yaml", "# ours\n%YAML 1.2\n---\n"+`[{name: "a\/b"}, {name: "a\\/b"}, {name: 'c\/d'}, {name: e\/f}]`).Scenario.Networks {
		got = append(got, n.Name)
	}
	if !slices.Equal(got, []string{`a/b`, `a\/b`, `c\/d`, `e\/f`}) {
		t.Errorf("got %q", got)
	}
}
