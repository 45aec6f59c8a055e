package rt

import (
	"fmt"
	"os"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/engine/tasks"
)

// replaceLoaders brings a file's notices to the cell that loads it. The compiled
// functions write them to the process's standard error, which is Jupyter's log.
func (l *library) replaceLoaders(m *Machine) {
	notify := func(notices []string) {
		for _, notice := range notices {
			fmt.Fprintln(m.Redirect(os.Stderr), "note:", notice)
		}
	}
	load := func(f *scenario.File, err error) (engine.Scenario, error) {
		if err == nil {
			notify(f.Notices)
			err = f.Locate(f.Scenario.Validate())
		}
		if err != nil {
			return engine.Scenario{}, err
		}
		return f.Scenario, nil
	}
	l.replaced["scenario.Load"] = func(path string) (engine.Scenario, error) { return load(scenario.Open(path)) }
	l.replaced["scenario.LoadText"] = func(text string) (engine.Scenario, error) { return load(scenario.OpenText(text)) }
	l.replaced["scenario.LoadTasks"] = func(path string) (tasks.Set, error) {
		f, err := scenario.OpenTasks(path)
		if err == nil {
			notify(f.Notices)
			err = f.Locate(f.Set.Validate())
		}
		if err != nil {
			return tasks.Set{}, err
		}
		return f.Set, nil
	}
}
