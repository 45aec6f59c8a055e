// Package work runs long jobs: on several cores, with progress reports, and
// with a caller's panics turned into errors.
package work

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
)

// Jobs returns how many goroutines to use when the user asked for n; 0 is all cores.
// More goroutines than a few for each core would only cost memory.
func Jobs(n int) int {
	if n <= 0 {
		return runtime.GOMAXPROCS(0)
	}
	return min(n, 4*runtime.NumCPU())
}

// Each calls do for the items 0 to n-1 on up to jobs goroutines. A worker's
// number is below jobs, and no two goroutines share one. The first error or
// panic cancels the other calls and is returned.
func Each(ctx context.Context, jobs, n int, do func(ctx context.Context, worker, item int) error) error {
	if jobs = min(jobs, n); jobs <= 1 {
		return Guard(func() error {
			for item := range n {
				if err := ctx.Err(); err != nil {
					return err
				}
				if err := do(ctx, 0, item); err != nil {
					return err
				}
			}
			return nil
		})
	}
	inner, cancel := context.WithCancel(ctx)
	defer cancel()
	var (
		next    atomic.Int64
		first   atomic.Pointer[error]
		workers sync.WaitGroup
	)
	for worker := range jobs {
		workers.Go(func() {
			for item := int(next.Add(1) - 1); item < n; item = int(next.Add(1) - 1) {
				err := inner.Err()
				if err == nil {
					err = Guard(func() error { return do(inner, worker, item) })
				}
				if err != nil {
					first.CompareAndSwap(nil, &err)
					cancel()
					return
				}
			}
		})
	}
	workers.Wait()
	if err := first.Load(); err != nil {
		return *err
	}
	return nil
}

// Guard calls f and returns its panic, if any, as an error. A panic with an
// error value stays visible to errors.Is and errors.As.
func Guard(f func() error) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case error:
			err = fmt.Errorf("panic: %w", cause)
		default:
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return f()
}
