package scenario

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
)

// A fault is a file, and the place and some words of its error.
type fault struct{ text, place, cause string }

func expectFaults(t *testing.T, faults []fault) {
	t.Helper()
	for _, c := range faults {
		name, _, _ := strings.Cut(c.place, ":")
		f, err := Parse(name, []byte(c.text), "")
		if err == nil {
			err = f.Locate(f.Scenario.Validate())
		}
		if _, located := errors.AsType[*Error](err); !located || !strings.HasPrefix(err.Error(), c.place+": ") ||
			!strings.Contains(err.Error(), c.cause) || strings.Contains(err.Error(), "\n") || len(err.Error()) > 400 {
			t.Errorf("%.200q\ngot  %.400v\nwant %s: …%s…", c.text, err, c.place, c.cause)
		}
	}
}

const link = "networks:\n  - name: a\n    interval: 10ms\n"

var documentFaults = []fault{
	{"", "a.yaml", "the file is empty"},
	{"# nothing\n", "a.yaml", "nothing but comments"},
	{"networks:\n", "a.yaml:1", "there are no networks"},
	{link + "    ofset: 1ms", "a.yaml:4", `unknown key "ofset": did you mean "offset"?`},
	{link + "    power: 4", "a.yaml:4", `did you mean "tx_power_dbm"?`},
	{link + "    colour: red", "a.yaml:4", "a key of your own can begin with x-"},
	{link + "    duration: 1s", "a.yaml:4", "it belongs at the top level"},
	{link + "    interval_max: 20ms", "a.yaml:4", "write a range as one value"},
	{link + "    Interval (ms): 20", "a.yaml:4", "interval is given twice, first on line 3"},
	{link + "    offset: 30", "a.yaml:4", `network "a": offset: "30" has no unit`},
	{link + "    offset: 3 furlongs", "a.yaml:4", "unknown unit"},
	{link + "    offset: 9999999d", "a.yaml:4", "out of range"},
	{link + "    offset:", "a.yaml:4", "is empty"},
	{link + "    offset: 1,200us", "a.yaml:4", "could be 1200 or 1.2"},
	{link + "    packets: [9ms, 9ms]", "a.yaml:3", "is longer than its interval"},
	{link + "    channel_map: []", "a.yaml:4", "channel_map: is empty"},
	{link + "    channel_map: [0x1F, 0x03]", "a.yaml:4", "or its five bytes"},
	{link + "    channel_map: [3, 37]", "a.yaml:4", "channel 37 is outside 0..36"},
	{link + "    count: 0", "a.yaml:4", "must be at least 1"},
	{link + "    hop: 7.5", "a.yaml:4", "is not a whole number"},
	{link + "    hop: 18446744073709551623", "a.yaml:4", "is too large"},
	{link + "    drift_ppm: .nan", "a.yaml:4", "is not a number"},
	{link + "    tx_power_dbm: 1 mW", "a.yaml:4", "must be in dbm"},
	{link + "    phy: 3M", "a.yaml:4", "use 1M, 2M, S2 or S8"},
	{link + "    encrypted: maybe", "a.yaml:4", "neither true nor false"},
	{link + "    access_address: 50654321", "a.yaml:4", "could be hexadecimal or decimal"},
	{link + "    access_address: 0x1FFFFFFFF", "a.yaml:4", "does not fit the 32 bits"},
	{link + "    central_at: [1,5, 2]", "a.yaml:4", "a comma ends a value"},
	{link + "    central_at: [1]", "a.yaml:4", "two or three coordinates"},
	{link + "    central_path: [{at: [1, 1]}, {at: [2, 2]}]", "a.yaml:4", "a waypoint needs a time and a place"},
	{link + "  - interval: 20ms\n    name: a", "a.yaml:5", "name"},
	{link + "  - name: b", "a.yaml:4", "interval: is required"},
	{link + "  - {interval: 7,5ms}", "a.yaml:4", "write decimals with a point"},
	{link + "  - {interval:10ms}", "a.yaml:4", "put a space after the colon"},
	{link + "  - {interval: 10ms\n", "a.yaml:4", "is not closed"},
	{link + "\toffset: 1ms", "a.yaml:4", "indent with spaces"},
	{link + "  - *b", "a.yaml:4", "has no anchor"},
	{link + "---\n" + link, "a.yaml:4", "a second document"},
	{link + "seed: -1", "a.yaml:4", "is not a whole number from 0"},
	{link + "duration: 800d", "a.yaml:4", "duration"},
	{link + "capture_db: 9", "a.yaml:4", `it belongs under "radio:"`},
	{link + "radio:\n  capture_db: 9\n  path_loss_exponent: 40", "a.yaml:6", "is outside 1..10"},
	{link + "new_key: 1\nformat: 3", "a.yaml:5", "use a newer hopskip"},
	{"tasks:\n- {period: 1ms, length: 1us}", "a.yaml", "hopskip tasks"},

	{link + "  - {interval: 10ms, central_at: [0, 0], peripheral_at: [1, 0]}", "a.yaml:2", "give one to every device or to none"},
	{link + "    protocol: ble\n    supervision_timeout: 50ms", "a.yaml:5", "the nearest legal value is 100ms"},
	{link + "    central: hub\n    drift_ppm: 5\n  - interval: 10ms\n    central: hub\n    drift_ppm: 6", "a.yaml:8", "drift_ppm"},

	{"{\"networks\": [\n{\"interval\": 10}]}", "a.json:2", "has no unit"},
	{"{\"networks\": [\n{\"interval\": \"1ms\"},\n{\"interval\": \"1ms\",\n \"interval\": \"2ms\"}]}", "a.json:4", "given twice"},
	{"{\"networks\": [\n{\"interval\": \"1ms\"}\n{}]}", "a.json:3", "not valid JSON"},
	{"{\"networks\": [\n{\"interval\": \"1ms\"}],\n\"sed\": 1}", "a.json:3", `did you mean "seed"?`},
	{"[1]", "a.json:1", "a network must have keys and values"},
}

var tableFaults = []fault{
	{"name,interval\n", "a.csv", "there are no networks"},
	{"PK\x03\x04", "a.xlsx", "save the sheet as CSV"},
	{"name,interval\na\x00,1ms", "a.csv:2", "NUL"},
	{"name,interval\nKüche,1ms\nK\xfcche,2ms", "a.csv:3", "not in UTF-8, though others are"},
	{"\xff\xfei\x00\n\x001", "a.csv:2", "cut short"},
	{"name,colour\na,red", "a.csv:1 (row 1)", `needs a header with a column "interval"`},
	{"name,intervall\na,1ms", "a.csv:1 (row 1)", `did you mean "interval"?`},
	{"interval,Ofset (ms)\n1ms,1", "a.csv:1 (row 1)", `did you mean "offset"?`},
	{"interval,Duraton\n1ms,1s", "a.csv:1 (row 1)", `did you mean "duration"?`},
	{"interval,Hop pattern\n1ms,5", "a.csv:1 (row 1)", "no key has this name"},
	{"Interval (slots)\n6", "a.csv:1 (row 1)", "Its unit can be ms"},
	{"interval,interval_ms\n1ms,1", "a.csv:1 (row 1)", "both give interval"},
	{"comment,interval\n\"two\nlines\",1ms\n\nx,30", "a.csv:5 (row 4)", `put the unit in the header, as in "interval (ms)"`},
	{"name,interval_ms\na,7,5", "a.csv:2 (row 2)", "must be in quotes"},
	{"name,interval_ms,hop\na,10,\nb,7,5,", "a.csv:3 (row 3)", "the row has 4 cells, but the header has 3"},
	{"name;interval_ms\na;1.250", "a.csv:2 (row 2)", "could be 1250 or 1.25"},
	{"name;interval_ms\na;1,250", "a.csv:2 (row 2)", "could be 1250 or 1.25"},
	{"interval_ms\tname\n1.250\ta\n7,5\tb\n2.5\tc", "a.tsv:2 (row 2)", "could be 1250 or 1.25"},
	{"interval_ms;offset_us\n7.5;1,200", "a.csv:2 (row 2)", "could be 1200 or 1.2"},
	{"interval_ms,packets_us\n7.5,\"296,120\"", "a.csv:2 (row 2)", "could be one number or two"},
	{strings.Repeat("a,b\n", 200) + "interval\n1ms", "a.csv:1 (row 1)", "the limit of its first 200 rows"},
	{"interval,count\n1ms,1.000", "a.csv:2 (row 2)", "could have decimals or thousands"},
	{"interval_ms;payload\n7,5;27,5", "a.csv:2 (row 2)", "could be one number or two"},
	{"interval,access_address\n1ms,16777217\n1ms,2391391958\n1ms,8E89BED6", "a.csv:2 (row 2)", "hexadecimal or decimal"},
	{"interval,access_address\n1ms,1.23E+08", "a.csv:2 (row 2)", "is not an access address"},
	{"interval,channel_map\n1ms,10-Jan", "a.csv:2 (row 2)", "is not a number"},
	{"interval,hop\n1ms,#N/A", "a.csv:2 (row 2)", "is not a number"},
	{"interval,central\n1ms,n/a", "a.csv:2 (row 2)", "leave the cell empty"},
	{"interval,duration\n1ms,1s\n1ms,2s", "a.csv:3 (row 3)", "holds for the whole scenario"},
	{"name,interval\na,1ms\nTotal,1ms", "a.csv:3 (row 3)", "looks like a sum"},
	{"a,1ms\nname,interval\nz,1ms", "a.csv:1 (row 1)", "stands above the header"},
	{"name,interval\n\"a,1ms\nb,2ms", "a.csv:2 (row 2)", "is not closed"},
	{"name,interval\na,1ms\n\na,2ms", "a.csv:4 (row 4)", "name"},
}

func TestFaultsNameTheLineAndTheCause(t *testing.T) {
	expectFaults(t, documentFaults)
	expectFaults(t, tableFaults)
}

func TestLimits(t *testing.T) {
	nested := func(level string) (text string) {
		for i := 1; i < 40; i++ {
			text += fmt.Sprintf(level, i, i-1)
		}
		return text
	}
	expectFaults(t, []fault{
		{link + "    count: 1e12", "a.yaml:4", "the limit is 100,000 networks"},
		{link + "    hop: 1e12", "a.yaml:4", "the limit is 2,147,483,647"},
		{link + "    offset: " + strings.Repeat("1", 401), "a.yaml:4", "the limit of 400 bytes"},
		{link + "    offset: " + strings.Repeat("1", 300) + "ms", "a.yaml:4", "the limit is 200 bytes"},
		{link + "    payload: " + strings.Repeat("1 ", 1<<20), "a.yaml:4", "the limit of 1 MB"},
		{link + "    count: 100001", "a.yaml:4", "outside 1..100,000"},
		{link + "    count: 100000\n  - {interval: 1s}", "a.yaml:5", "more than 100,000 networks"},
		{"interval\n" + strings.Repeat("1s\n", 100_001), "a.csv:100002 (row 100002)", "the limit of 100,000"},
		{link + "    packets: " + strings.Repeat("1us ", 10_001), "a.yaml:4", "up to 10,000 packets"},
		{"x-0: &a0 [1]\n" + nested("x-%d: &a%[1]d [*a%d, *a%[2]d]\n") + link, "a.yaml:23", "the aliases expand"},
		{"x-0: &a0 {hop: 1}\n" + nested("x-%d: &a%[1]d {<<: [*a%d, *a%[2]d]}\n") + link, "a.yaml:22", "the aliases expand"},
		{"networks: &a [*a]", "a.yaml:1", "within its own anchor"},
		{"networks: " + strings.Repeat("[", 200) + strings.Repeat("]", 200), "a.yaml:1", "nested more than 100 deep"},
		{"networks: " + strings.Repeat("[", 20_000), "a.yaml:1", "nested more than 100 deep"},
		{strings.Repeat("[", 20_000), "a.json:1", "nested more than 100 deep"},
		{"networks: {" + strings.Repeat("a,", mostValues/2), "a.yaml:1", "more keys and values than the limit"},
		{"interval\n1s" + strings.Repeat(",", 20_000), "a.csv:2 (row 2)", "more cells than the limit"},
		{link + "sweep: {count: 1..10000, hop: 1..10000, counter: 1..10000}", "a.yaml:4", "more points than the limit of 100,000"},
		{link + "sweep: {interval: 1ns..1000s step 1ns}", "a.yaml:4", "more points than the limit of 100,000"},
	})
}

// endless is a stream that never ends.
type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestFilesPastTheLimitAreRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "large.yaml")
	if err := errors.Join(os.WriteFile(path, nil, 0o600), os.Truncate(path, MaxFileBytes+1)); err != nil {
		t.Fatal(err)
	}
	if _, err := Open(path); !errors.Is(err, errTooLarge) {
		t.Errorf("a file: got %v", err)
	}
	if _, err := Read("stdin", endless{}); !errors.Is(err, errTooLarge) {
		t.Errorf("a stream: got %v", err)
	}
}

func TestErrorsUnwrapToTheirCause(t *testing.T) {
	if _, err := Load(filepath.Join(t.TempDir(), "absent.yaml")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
	_, err := Parse("a.yaml", []byte(link+"    hop: x"), "")
	if cause, ok := errors.AsType[*engine.InputError](err); !ok || cause.Key != "hop" || cause.Name != "a" {
		t.Errorf("got %v", err)
	}
	if f := mustParse(t, "a.yaml", link); f.Locate(nil) != nil || f.Locate(io.EOF).Error() != "EOF" {
		t.Error("Locate changes errors that are not about the scenario")
	}
}
