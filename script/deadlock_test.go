package script_test

import (
	"context"
	"io"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hopskip-sim/hopskip/script"
)

// The cases only wait, so all of them run at once.
func TestADeadlockEndsTheCell(t *testing.T) {
	t.Parallel()
	var all sync.WaitGroup
	for _, code := range []string{
		"<-make(chan int)",
		"var c chan int; c <- 1",
		"select {}",
		"c := make(chan int); go func() { c <- 1 }(); for range c {}",
		"var mu sync.Mutex; mu.Lock(); mu.Lock()",
		"var mu sync.RWMutex; mu.RLock(); mu.Lock()",
		"var mu sync.RWMutex; mu.Lock(); mu.RLock()",
		"c := sync.NewCond(new(sync.Mutex)); c.L.Lock(); c.Wait()",
		"var once sync.Once; once.Do(func() { once.Do(func() {}) })",
		"_, w := io.Pipe(); w.Write([]byte{1})",
		"go func() { select {} }(); runtime.Goexit()",
		"go time.Sleep(time.Millisecond); <-time.After(time.Millisecond); select {}",
		"time.AfterFunc(time.Hour, func() {}).Stop(); time.AfterFunc(0, func() {}); select {}",
		"c, cancel := context.WithTimeout(ctx, time.Hour); cancel(); select {}",
		"c, _ := context.WithCancel(ctx); select { case <-c.Done(): case <-make(chan int): }",
		"study.Run(ctx, engine.Scenario{Networks: []engine.Network{{Interval: engine.Ms(10)}}}, study.Options{Trials: 100, Build: func(*engine.Scenario, study.Trial) error { select {} }})",
		"next, _ := iter.Pull(func(func(int) bool) { select {} }); next()",
	} {
		all.Go(func() {
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			s := newSession(t)
			if _, err := s.Execute(ctx, script.Cell{Code: "kept := 7\n" + code}); kindOf(err) != script.Panic || !strings.Contains(err.Error(), "deadlock") {
				t.Errorf("%s: got %v", code, err)
			}
			if result, err := s.Execute(ctx, script.Cell{Code: "kept"}); err != nil || result.Value.Text != "7" {
				t.Errorf("%s: the session is lost: %v", code, err)
			}
		})
	}
	all.Wait()
}

func TestALongWaitIsNoDeadlock(t *testing.T) {
	t.Parallel()
	var all sync.WaitGroup
	for _, code := range []string{
		"time.Sleep(long)",
		"<-time.After(long)",
		"select { case <-time.NewTicker(long).C: case <-c: }",
		"go func() { time.Sleep(long); close(c) }(); <-c",
		"time.AfterFunc(long, func() { close(c) }); <-c",
		"t := time.AfterFunc(time.Hour, func() { close(c) }); t.Stop(); t.Reset(long); <-c",
		"limit, _ := context.WithTimeout(ctx, long); child, _ := context.WithCancel(limit); <-child.Done()",
		"limit, _ := context.WithDeadline(ctx, time.Now().Add(long)); context.AfterFunc(limit, func() { close(c) }); <-c",
		"go func() { fmt.Scanln(); close(c) }(); <-c",
		"r, w, _ := os.Pipe(); r.SetDeadline(time.Now().Add(long)); go func() { if runtime.GOOS != `windows` { r.Read([]byte{0}) }; w.Close(); close(c) }(); <-c",
		"<-ctx.Done()",
	} {
		all.Go(func() {
			const long = 1800 * time.Millisecond
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			want := script.ErrorKind("")
			if code == "<-ctx.Done()" {
				want = script.Interrupted
				time.AfterFunc(long, cancel)
			}
			stdin, typing := io.Pipe()
			time.AfterFunc(long, func() { _ = typing.Close() })
			_, err := newSession(t).Execute(ctx, script.Cell{Code: "const long = 1800 * time.Millisecond; c := make(chan int)\n" + code, Stdin: stdin})
			if kindOf(err) != want {
				t.Errorf("%s: got %v", code, err)
			}
		})
	}
	all.Wait()
}
