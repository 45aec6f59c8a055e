package export

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/export/internal/store"
)

// A Kind says what a file holds.
type Kind string

// The kinds of file.
const (
	KindResult    Kind = "result"    // a row for each network of one run
	KindTrials    Kind = "trials"    // a row for each trial and network of a study
	KindSummaries Kind = "summaries" // a row for each point and network of a study
	KindPackets   Kind = "packets"   // a row for each packet of one run
	KindCapacity  Kind = "capacity"  // a row for each count that a search for a capacity studied
	KindRows      Kind = "rows"      // a user's own structs
)

// formatVersion rises only when an older hopskip would misread a file. A new column does not raise it.
const formatVersion = 1

// The keys of the metadata.
const (
	keyKind     = "hopskip.kind"
	keyFormat   = "hopskip.format_version"
	keyVersion  = "hopskip.version"
	keySeed     = "hopskip.seed"
	keyScenario = "hopskip.scenario"
	keyRun      = "hopskip.run"   // JSON: a runRecord
	keyStudy    = "hopskip.study" // JSON: the study's manifest
	keyNotes    = "hopskip.notes" // a line for each
)

func stamp(kind Kind) []store.Pair {
	return []store.Pair{{Key: keyKind, Value: string(kind)}, {Key: keyFormat, Value: strconv.Itoa(formatVersion)}, {Key: keyVersion, Value: engine.Version}}
}

// provenance returns the metadata of a file that comes from a scenario.
func provenance(kind Kind, s engine.Scenario, seed uint64, notes []string, more ...store.Pair) ([]store.Pair, error) {
	s.Seed = seed
	text, err := scenario.Marshal(s, scenario.YAML)
	if err != nil {
		return nil, fmt.Errorf("storing the scenario: %w", err)
	}
	pairs := append(stamp(kind), store.Pair{Key: keySeed, Value: strconv.FormatUint(seed, 10)}, store.Pair{Key: keyScenario, Value: string(text)})
	if len(notes) > 0 {
		pairs = append(pairs, store.Pair{Key: keyNotes, Value: strings.Join(notes, "\n")})
	}
	return append(pairs, more...), nil
}

// Info is what a Parquet file says about itself.
type Info struct {
	Kind          Kind
	FormatVersion int
	// Version is that of the hopskip that wrote the file.
	Version string
	Rows    int64

	// Seed and Scenario, which is the text of a scenario file, are empty for [KindRows].
	Seed     uint64
	Scenario string
	// Notes say what a reader must know to use the figures.
	Notes []string

	// StudyID is the [study.ID] of a file of trials, and Shard says which share of that study it holds.
	StudyID string
	Shard   study.Shard
}

// Stat reads the metadata of a Parquet file that hopskip wrote.
func Stat(path string) (Info, error) {
	r, err := store.Open(path)
	if err != nil {
		return Info{}, err
	}
	defer r.Close()
	return infoOf(r, path)
}

func infoOf(r *store.Reader, path string) (info Info, err error) {
	switch {
	case r.IsCSV():
		return info, fmt.Errorf("cannot read %s: this needs metadata, which only a Parquet file has", path)
	case r.Lookup(keyKind) == "":
		return info, fmt.Errorf("cannot read %s: hopskip did not write it, or another tool has dropped its metadata", path)
	}
	if err := checkVersion(r, path); err != nil {
		return info, err
	}
	info = Info{Kind: Kind(r.Lookup(keyKind)), Version: r.Lookup(keyVersion), Rows: r.Rows(), Scenario: r.Lookup(keyScenario)}
	if notes := r.Lookup(keyNotes); notes != "" {
		info.Notes = strings.Split(notes, "\n")
	}
	info.FormatVersion, err = strconv.Atoi(r.Lookup(keyFormat))
	if err == nil && info.Kind != KindRows {
		info.Seed, err = strconv.ParseUint(r.Lookup(keySeed), 10, 64)
	}
	if err == nil && info.Kind == KindTrials {
		info.StudyID, info.Shard, err = study.Identify([]byte(r.Lookup(keyStudy)))
	}
	if err != nil {
		return Info{}, fmt.Errorf("cannot read the metadata of %s: %w", path, err)
	}
	return info, nil
}

func checkVersion(r *store.Reader, path string) error {
	if text := r.Lookup(keyFormat); text != "" && text != strconv.Itoa(formatVersion) {
		return fmt.Errorf("cannot read %s: it is in format version %.20q, from hopskip %.20q, and this hopskip (%s) knows only version %d: use a newer one",
			path, text, r.Lookup(keyVersion), engine.Version, formatVersion)
	}
	return nil
}

// open opens a file that is of the kind, or says nothing of its kind.
func open(path string, kind Kind) (*store.Reader, error) {
	r, err := store.Open(path)
	if err != nil {
		return nil, err
	}
	if err = checkVersion(r, path); err == nil && r.Lookup(keyKind) != "" && r.Lookup(keyKind) != string(kind) {
		err = fmt.Errorf("cannot read %s: it is a file of kind %.20q, not %q", path, r.Lookup(keyKind), kind)
	}
	if err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

// Table returns the information as a reader should see it, without the scenario.
func (i Info) Table() table.Table {
	t := table.Table{Columns: []table.Column{{Name: "Kind"}, {Name: string(i.Kind)}}, Notes: i.Notes, Rows: [][]string{
		{"Rows", table.Count(i.Rows)}, {"Written by", fmt.Sprintf("hopskip %s, in format version %d", i.Version, i.FormatVersion)},
	}}
	if i.Kind != KindRows {
		t.Rows = append(t.Rows, []string{"Seed", strconv.FormatUint(i.Seed, 10)})
	}
	if i.StudyID != "" {
		t.Rows = append(t.Rows, []string{"Study", i.StudyID}, []string{"Shard", i.Shard.String()})
	}
	return t
}

// String returns the table as text.
func (i Info) String() string { return i.Table().String() }
