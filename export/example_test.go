package export_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export"
)

// scratch returns a path in a new folder, and a function that removes the folder.
func scratch(name string) (path string, remove func()) {
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	return filepath.Join(folder, name), func() { _ = os.RemoveAll(folder) }
}

func ExampleTrials() {
	path, remove := scratch("trials.parquet")
	defer remove()
	s := engine.Scenario{Seed: 1, Networks: []engine.Network{{Count: 3, Interval: engine.Ms(7.5), Channels: 2}}}
	if _, err := export.Trials(context.Background(), path, s, study.Options{Trials: 1000}); err != nil {
		fmt.Println(err)
	}
	info, err := export.Stat(path)
	fmt.Println(info.Kind, info.Rows, info.Seed, err)
	// Output: trials 3000 1 <nil>
}

func ExampleWrite() {
	path, remove := scratch("rooms.csv")
	defer remove()
	type measurement struct {
		Room     string
		Interval engine.Time
		LossRate float64
	}
	if err := export.Write(path, []measurement{{"lab", engine.Ms(7.5), 0.188}}); err != nil {
		fmt.Println(err)
	}
	text, _ := os.ReadFile(path)
	fmt.Print(string(text))

	var rows []measurement
	err := export.Read(path, &rows)
	fmt.Println(rows, err)
	// Output:
	// room,interval_ms,loss_rate
	// lab,7.5,0.188
	// [{lab 7.5ms 0.188}] <nil>
}
