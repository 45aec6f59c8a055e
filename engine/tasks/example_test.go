package tasks_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/tasks"
)

// Once in every 30 ms, the logger still runs when the control loop is released.
func ExampleRun() {
	set := tasks.Set{Tasks: []tasks.Task{
		{Name: "control", Period: engine.Ms(10), Length: engine.Ms(2), Offset: engine.Ms(0)},
		{Name: "logger", Period: engine.Ms(15), Length: engine.Ms(4), Offset: engine.Ms(14)},
	}}
	result, err := tasks.Run(context.Background(), set, tasks.Options{})
	if err != nil {
		log.Fatal(err)
	}
	control := result.Task("control")
	fmt.Printf("overlap %.3f, mean delay %v, worst delay %v\n", control.OverlapRate, control.MeanDelay, control.WorstDelay)
	// Output: overlap 0.333, mean delay 1ms, worst delay 3ms
}

// An overload is an answer. Preemption shields the more urgent task from it.
func ExampleRun_overload() {
	set := tasks.Set{Policy: tasks.Preemptive, Tasks: []tasks.Task{
		{Name: "fast", Period: engine.Ms(10), Length: engine.Ms(6)},
		{Name: "slow", Period: engine.Ms(20), Length: engine.Ms(10)},
	}}
	result, err := tasks.Run(context.Background(), set, tasks.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("overloaded: %v, by %.0f%%\n", result.Overloaded, 100*result.BacklogGrowth)
	for _, task := range result.Tasks {
		fmt.Println(task.Name, "unbounded:", task.Unbounded)
	}
	// Output:
	// overloaded: true, by 10%
	// fast unbounded: false
	// slow unbounded: true
}

// With the offsets left open, each trial draws its own. Run replays the worst.
func ExampleStudy() {
	set := tasks.Set{Tasks: []tasks.Task{
		{Name: "control", Period: engine.Ms(10), Length: engine.Ms(2)},
		{Name: "logger", Period: engine.Ms(15), Length: engine.Ms(4)},
	}}
	study, err := tasks.Study(context.Background(), set, tasks.StudyOptions{Trials: 1000})
	if err != nil {
		log.Fatal(err)
	}
	worst := study.Task("control").WorstDelaySeconds
	replay, err := tasks.Run(context.Background(), set, tasks.Options{Trial: worst.WorstTrial})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("at worst %.1f ms, and %.1f ms in the replay\n", 1000*worst.Max, replay.Task("control").WorstDelay.Ms())
	// Output: at worst 4.0 ms, and 4.0 ms in the replay
}

func ExampleTimeline() {
	set := tasks.Set{Policy: tasks.Preemptive, Tasks: []tasks.Task{
		{Name: "control", Period: engine.Ms(10), Length: engine.Ms(2), Offset: engine.Ms(1)},
		{Name: "logger", Period: engine.Ms(15), Length: engine.Ms(4), Offset: engine.Ms(0)},
	}}
	spans, err := tasks.Timeline(context.Background(), set, 0, engine.Ms(0), engine.Ms(10))
	if err != nil {
		log.Fatal(err)
	}
	for _, span := range spans {
		fmt.Println(span.Task, span.Start.Ms(), span.End.Ms(), "running:", span.Running)
	}
	// Output:
	// logger 0 1 running: true
	// control 1 3 running: true
	// logger 1 3 running: false
	// logger 3 6 running: true
}
