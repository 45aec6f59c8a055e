package tasks

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/table"
)

const definitions = "A job overlaps when the slot in which it would run alone overlaps another job's. " +
	"Its delay is all the time that it waits. It misses when it finishes after its deadline, by default its task's next release."

func (p Policy) words() string {
	switch p {
	case Priority:
		return "fixed priority without preemption"
	case Preemptive:
		return "fixed priority with preemption"
	}
	return "first come first served"
}

func columns(first string, numeric ...string) []table.Column {
	all := []table.Column{{Name: first}}
	for _, name := range numeric {
		all = append(all, table.Column{Name: name, Numeric: true})
	}
	return all
}

// Table returns the result as a reader should see it, notes included.
func (r *Result) Table() table.Table {
	t := table.Table{Columns: columns("Task", "Period", "Length", "Priority", "Load", "Jobs", "Overlap", "Waited", "Mean delay", "Worst delay", "Worst at", "Missed")}
	switch window := r.Window.Approx(); {
	case r.Overloaded:
		t.Title = "Overload: the tasks need " + r.utilisationText() + " of the resource"
	case r.SteadyState:
		t.Title = "Delays in the steady state, which repeats every " + window
	case r.DefaultWindow:
		t.Title = "Delays over a default window of " + window
	default:
		t.Title = "Delays over " + window
	}
	if t.Title += " (" + r.Policy.words(); !r.Exact {
		t.Title += "; not exact"
	}
	t.Title += ")"
	for i := range r.Tasks {
		t.Rows = append(t.Rows, r.Tasks[i].row())
	}
	if r.Policy == FirstCome {
		const priority = 3
		t.Columns = slices.Delete(t.Columns, priority, priority+1)
		for i, row := range t.Rows {
			t.Rows[i] = slices.Delete(row, priority, priority+1)
		}
	}
	t.Notes = append(slices.Clone(r.Notes),
		fmt.Sprintf("Utilisation is %s. Method %s processed %s of the %s jobs in %s.", r.utilisationText(), r.Method, table.Count(r.JobsProcessed), table.Count(r.Jobs), r.Window.Approx()),
		definitions)
	if r.Drawn {
		t.Notes = append(t.Notes, fmt.Sprintf("The set leaves values open. This is one draw of them (seed %d, trial %d), and others will differ.", r.Seed, r.Trial))
	}
	return t
}

// String returns the table as text.
func (r *Result) String() string { return r.Table().String() }

func (t *TaskResult) row() []string {
	row := []string{t.Name, t.Period.Approx(), t.Length.Approx(), strconv.Itoa(t.Priority), table.Percent(t.Utilisation), table.Count(t.Jobs), table.Percent(t.OverlapRate)}
	switch {
	case t.Unbounded:
		return append(row, "n/a", "unbounded", "unbounded", "", "n/a")
	case !t.HasDelays:
		return append(row, "n/a", "n/a", "n/a", "", "n/a")
	}
	at := ""
	if t.JobsWaited > 0 {
		at = t.WorstDelayAt.Approx()
	}
	return append(row, table.Percent(t.WaitRate), t.MeanDelay.Approx(), t.WorstDelay.Approx(), at, table.Count(t.JobsMissed))
}

// utilisationText never lets a slight overload read as 100%.
func (r *Result) utilisationText() string {
	switch {
	case !r.Overloaded:
		return table.Percent(r.Utilisation)
	case r.BacklogGrowth < 0.001:
		return "100% + " + table.Percent(r.BacklogGrowth)
	}
	return strconv.FormatFloat(100*r.Utilisation, 'f', 1, 64) + "%"
}

func (r *Result) notes(w *world) (notes []string) {
	note := func(format string, args ...any) { notes = append(notes, fmt.Sprintf(format, args...)) }
	if r.Overloaded {
		note("The backlog grows by %s, so the delay of %s has no bound and no mean. To fit, the lengths must shrink by %s.",
			growthText(r.BacklogGrowth), r.names(func(t *TaskResult) bool { return t.Unbounded }), table.Percent(r.BacklogGrowth/r.Utilisation))
		switch spared := r.names(func(t *TaskResult) bool { return !t.Unbounded }); {
		case spared == "":
		case r.Policy == Preemptive:
			note("Preemption shields %s from the overload.", spared)
		default:
			note("The delay of %s stays bounded, but it depends on when the overload began, so there is no figure for it.", spared)
		}
	}
	if !r.Exact {
		note("A busy stretch can last too long to trace back, so the resource was taken as idle %s before time 0. True delays may be longer.", engine.Ticks(w.warmUp).Approx())
	}
	if r.DefaultWindow {
		repeat := "over two years"
		if h := w.hyperperiod(); h > 0 {
			repeat = engine.Ticks(h).Approx()
		}
		note("The releases take %s to repeat, too long to follow, so the figures are for a default window of %s. Other times can be worse: set a duration to see more.", repeat, r.Window.Approx())
	}
	if idle := r.names(func(t *TaskResult) bool { return t.Jobs == 0 }); idle != "" {
		note("The window is too short to give figures for %s: it holds no release.", idle)
	}
	if r.Policy == FirstCome && slices.ContainsFunc(w.tasks, func(t cycle) bool { return t.drawn.Priority != 0 }) {
		note(prioritiesUnused)
	}
	return notes
}

const prioritiesUnused = "The priorities have no effect under the policy first_come: set the policy to priority or preemptive."

func growthText(growth float64) string {
	switch {
	case growth >= 1e-6 && growth <= 1e6:
		return engine.Seconds(growth).Approx() + " of work every second"
	case growth >= 1e-12 && growth < 1e-6:
		return engine.Seconds(growth*86400).Approx() + " of work every day"
	}
	return fmt.Sprintf("%.3g s of work every second", growth)
}

// names lists the first few tasks that match.
func (r *Result) names(match func(*TaskResult) bool) string {
	const most = 4
	var names []string
	for i := range r.Tasks {
		if match(&r.Tasks[i]) {
			names = append(names, r.Tasks[i].Name)
		}
	}
	switch n := len(names); {
	case n > 1 && n == len(r.Tasks):
		return "each task"
	case n > most:
		return fmt.Sprintf("%s and %s more", strings.Join(names[:most-1], ", "), table.Count(int64(n-most+1)))
	case n > 1:
		return strings.Join(names[:n-1], ", ") + " and " + names[n-1]
	}
	return strings.Join(names, "")
}
