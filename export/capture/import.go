// Package capture turns what a Bluetooth LE sniffer or an HCI log has recorded into a scenario.
//
//	found, err := capture.Import(ctx, capture.Options{}, "watch.pcapng")
//	s, err := found.Scenario()
//
// It reads pcap, pcapng and btsnoop files of any size. What was seen is fixed in the scenario,
// and what was not is left open. docs/import.md has the formats and the methods.
package capture

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/export/capture/internal/record"
)

// Limits of one file. Links and advertisers past them are left out with a notice.
const (
	maxLinks       = 2000
	maxAdvertisers = 10_000
	maxChanges     = 64 // that are listed for one link
)

// Options say what the findings may hold.
type Options struct {
	// Identify names devices by their own names and addresses. By default neither is in the findings or the scenario.
	Identify bool
}

// Import reads captures, where the path "-" is standard input. A file that is cut off
// gives what it holds, with a notice. A file of another kind is an error that says what it is.
func Import(ctx context.Context, o Options, paths ...string) (*Findings, error) {
	if len(paths) == 0 {
		return nil, errors.New("no capture was named")
	}
	f := &Findings{Links: []Link{}, Advertisers: []Advertiser{}, Scanners: []Scanner{}, Notices: []string{}}
	for _, path := range paths {
		if err := f.read(ctx, path); err != nil {
			if cause, ofPath := errors.AsType[*fs.PathError](err); ofPath {
				err = cause.Err
			}
			return nil, fmt.Errorf("cannot import %s: %w", path, err)
		}
	}
	f.settle(o)
	return f, nil
}

// A reading is one file's packets, as they are sorted and summed up.
type reading struct {
	air
	hosts
	findings *Findings
	path     string
}

func (f *Findings) read(ctx context.Context, path string) error {
	if path == "-" {
		return f.readFrom(ctx, "stdin", os.Stdin)
	}
	in, err := os.Open(path)
	if err != nil {
		return err
	}
	defer in.Close() //nolint:errcheck // it was only read
	return f.readFrom(ctx, path, in)
}

func (f *Findings) readFrom(ctx context.Context, path string, in io.Reader) error {
	r := &reading{findings: f, path: path}
	summary, err := record.Read(ctx, in, r)
	if err != nil {
		return err
	}
	return r.finish(ctx, summary)
}

func (r *reading) finish(ctx context.Context, s record.Summary) error {
	if s.Stopped != nil {
		r.notice("the file %v after %s; they are used", s.Stopped, counted(s.Packets, "packet"))
	}
	r.noticeCount(s.Foreign, "packet", "passed over %s of other link types")
	r.noticeCount(s.Unreadable, "record", "passed over %s with no whole packet header")
	if s.Gaps > s.Packets/100 {
		r.noticeCount(s.Gaps, "place", "the sniffer's own times break off in %s, as in a filtered file; there the host's less exact ones are used")
	}
	if err := r.air.finish(ctx, r); err != nil {
		return err
	}
	r.hosts.finish(r, s.Length)
	r.findings.Files = append(r.findings.Files, File{
		Path: r.path, Format: s.Container + ", " + strings.Join(s.Formats, " and "),
		Packets: s.Packets, Damaged: r.damaged, Length: engine.FromDuration(s.Length), CutOff: s.Stopped != nil,
	})
	return nil
}

// clock names the time base of one interface of this file.
func (r *reading) clock(source int) clock { return clock{len(r.findings.Files), source} }

func (r *reading) notice(format string, args ...any) {
	r.findings.Notices = append(r.findings.Notices, r.path+": "+fmt.Sprintf(format, args...))
}

// noticeCount gives a notice about n things, unless there are none.
func (r *reading) noticeCount(n int64, thing, format string) {
	if n > 0 {
		r.notice(format, counted(n, thing))
	}
}

// counted writes "1 packet" or "2,000 packets".
func counted(n int64, thing string) string {
	switch {
	case n == 1:
	case strings.HasSuffix(thing, "s"):
		thing += "es"
	default:
		thing += "s"
	}
	return table.Count(n) + " " + thing
}
