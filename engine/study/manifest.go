package study

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/study/internal/fingerprint"
)

// A manifest holds all that a result needs beside its rows. It is stored: add fields, but never rename or remove one.
type manifest struct {
	Format     int              `json:"format"`
	ID         string           `json:"id"`
	Scenarios  string           `json:"scenarios"` // their fingerprint
	Shard      Shard            `json:"shard"`
	Seed       uint64           `json:"seed"`
	Trials     int64            `json:"trials"`
	Threshold  float64          `json:"threshold"`
	Precision  float64          `json:"precision,omitempty"`
	Resolution int              `json:"resolution_bits"`
	Built      bool             `json:"built,omitempty"`
	Sweep      []Axis           `json:"sweep,omitempty"`
	Methods    []engine.Method  `json:"methods"`
	Notes      []string         `json:"notes,omitempty"`
	Points     []manifestPoint  `json:"points"`
	Radios     radios           `json:"radios,omitzero"`
	Require    *manifestRequire `json:"require,omitempty"`
}

// manifestRequire holds what it takes to judge stored trials.
type manifestRequire struct {
	Goals    []engine.Goal `json:"goals"`
	Networks []string      `json:"networks"`
	Partial  bool          `json:"partial,omitempty"`
}

// newLedger returns an empty one for the study.
func (m *manifest) newLedger(ctx context.Context) *ledger {
	summaries := 0
	for _, p := range m.Points {
		summaries += len(p.Groups)
	}
	return &ledger{level: levelFor(ctx, len(m.Points), summaries), totals: make([]total, len(m.Points)), sweep: m.Sweep, groupsAt: m.groupsAt}
}

func (m *manifest) groupsAt(point int) ([]group, func() []float64) {
	stored := m.Points[point].Groups
	groups, means := make([]group, len(stored)), make([]float64, len(stored))
	for i, g := range stored {
		groups[i], means[i] = group{name: g.Name, copies: g.Copies, entry: g.Entry, reach: g.Reach}, math.NaN()
		if g.ClosedForm != nil {
			means[i] = *g.ClosedForm
		}
	}
	return groups, func() []float64 { return means }
}

// newPanel returns the judges of the study, or nil without requirements.
func (m *manifest) newPanel(l *ledger) *panel {
	if m.Require == nil {
		return nil
	}
	s := &engine.Scenario{Seed: m.Seed}
	for _, name := range m.Require.Networks {
		s.Networks = append(s.Networks, engine.Network{Name: name})
	}
	return newPanel(s, m.Require.Goals, m.Resolution, m.Require.Partial, l)
}

type manifestPoint struct {
	Trials uint64          `json:"trials"` // in this shard
	Window engine.Time     `json:"window,omitzero"`
	Drawn  bool            `json:"drawn"`
	Groups []manifestGroup `json:"groups"`
}

type manifestGroup struct {
	Name       string   `json:"name"`
	Copies     int      `json:"copies"`
	Entry      int      `json:"entry"`
	Reach      float64  `json:"reach"`
	ClosedForm *float64 `json:"closed_form,omitempty"`
}

const manifestFormat = 1

// idVersion is part of every [ID]. It is not the program's version: shards of two versions that give the same trials belong together.
const idVersion = "0.1.0"

// ID returns a fingerprint of all that decides a study's trials and summaries. It is the same for all its shards
// and for any number of jobs. Of [Options.Build] it sees only what that makes of the first trial of each point.
func ID(ctx context.Context, s engine.Scenario, o Options) (string, error) {
	p, err := newPlan(s, o)
	if err == nil {
		err = p.survey(ctx)
	}
	if err != nil {
		return "", err
	}
	return p.id(ctx)
}

func (p *plan) id(ctx context.Context) (string, error) {
	scenarios, err := p.fingerprint(ctx)
	if err != nil {
		return "", err
	}
	return p.idWith(scenarios)
}

func (p *plan) idWith(scenarios string) (string, error) {
	text, err := json.Marshal([]any{
		idVersion, scenarios, p.Trials, p.Precision, p.Threshold, p.Network, p.Rank, cmp.Or(p.Method, engine.Auto), max(p.Effort, 1), p.Build != nil, p.Sweep,
	})
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:16]), err
}

// fingerprint hashes the scenario of every point.
func (p *plan) fingerprint(ctx context.Context) (string, error) {
	hash := sha256.New()
	var text []byte
	for point := range p.points {
		s, err := p.scenarioOf(point, 0)
		if err != nil {
			return "", p.at(point, err)
		}
		if s.Controller == "" && isBare(s) { // so it has the fingerprint that it had before there were controllers
			s.Controller = engine.NoController
		}
		if text, err = fingerprint.Append(text[:0], s); err != nil || ctx.Err() != nil {
			return "", cmp.Or(err, ctx.Err())
		}
		hash.Write(text)
	}
	return hex.EncodeToString(hash.Sum(nil)[:16]), nil
}

func (p *plan) manifest(totals []total, methods []engine.Method, notes []string) (manifest, error) {
	scenarios, err := p.fingerprint(context.Background())
	if err != nil {
		return manifest{}, err
	}
	id, err := p.idWith(scenarios)
	m := manifest{
		Format: manifestFormat, ID: id, Scenarios: scenarios, Shard: Shard{p.Shard.Index, max(p.Shard.Count, 1)}, Seed: p.base.Seed, Trials: p.Trials,
		Threshold: p.Threshold, Precision: p.Precision, Resolution: p.resolution(), Built: p.Build != nil, Sweep: p.Sweep,
		Methods: methods, Notes: notes, Radios: p.radios, Points: make([]manifestPoint, len(p.points)),
	}
	if goals, _ := inner.Engine.Goals(p.base); goals != nil && p.Rank == 0 { // they have been checked
		m.Require = &manifestRequire{Goals: goals, Partial: p.Network != ""}
		for i := range p.base.Networks {
			m.Require.Networks = append(m.Require.Networks, nameOf(&p.base, i))
		}
	}
	for i := range m.Points {
		at := &p.points[i]
		m.Points[i] = manifestPoint{Trials: totals[i].trials, Window: totals[i].window, Drawn: totals[i].drawn}
		for j, g := range at.groups {
			stored := manifestGroup{Name: g.name, Copies: g.copies, Entry: g.entry, Reach: g.reach}
			if at.closedForms != nil {
				stored.ClosedForm = say.OrNull(at.closedForms()[j])
			}
			m.Points[i].Groups = append(m.Points[i].Groups, stored)
		}
		if i > 0 && slices.Equal(m.Points[i].Groups, m.Points[i-1].Groups) {
			m.Points[i].Groups = m.Points[i-1].Groups // which saves memory in a large sweep
		}
	}
	return m, err
}

// Manifest returns, as JSON, what must be stored beside the rows of [Options.OnRows] for a [Collector] to make the result again.
func (r *Result) Manifest() ([]byte, error) {
	if r.manifest == nil {
		return nil, errors.New("a result with missing shards has no manifest")
	}
	m, err := r.manifest()
	if err != nil {
		return nil, err
	}
	return json.Marshal(m)
}

// Identify returns the [ID] of the study that a manifest belongs to, and which shard of it. The whole is shard 0 of 1.
func Identify(manifest []byte) (id string, shard Shard, err error) {
	m, err := parseManifest(manifest)
	return m.ID, m.Shard, err
}

func parseManifest(text []byte) (m manifest, err error) {
	if err := json.Unmarshal(text, &m); err != nil {
		return m, fmt.Errorf("the study's manifest is damaged: %w", err)
	}
	if m.Format > manifestFormat {
		return m, fmt.Errorf("the study's manifest has format %d, which needs a newer hopskip", m.Format)
	}
	points := 1
	for _, a := range m.Sweep {
		if points = min(points*len(a.Values), maxPoints+1); a.Labels != nil && len(a.Labels) != len(a.Values) {
			points = 0
		}
	}
	sound := m.Format == manifestFormat && m.ID != "" && points > 0 && points == len(m.Points) && m.Shard.Count > 0 && m.Shard.check() == nil &&
		m.Resolution >= 0 && m.Resolution <= 10 && m.Trials > 0 && m.Trials <= maxTrials
	for i := 0; m.Require != nil && i < len(m.Require.Goals); i++ {
		g := m.Require.Goals[i]
		limit, _, err := inner.Engine.Parse(g.Requirement)
		sound = sound && err == nil && limit == g.Limit && g.Share > 0 && g.Share < 1
	}
	if !sound {
		return m, errors.New("the study's manifest is damaged: its parts do not agree")
	}
	return m, nil
}
