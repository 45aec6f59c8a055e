package main

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"
)

func try(f func()) {
	defer func() { fmt.Println("recovered:", recover()) }()
	f()
}

type Job struct {
	id    int
	reply chan<- Job
}

func main() {
	jobs, results, quit := make(chan int), make(chan int, 100), make(chan struct{})
	var wg sync.WaitGroup
	var handled atomic.Int64
	for range 4 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			for {
				select {
				case j := <-jobs:
					results <- j * j
					handled.Add(1)
				case <-quit:
					return
				}
			}
		}()
	}
	for i := range 100 {
		jobs <- i
	}
	close(quit)
	wg.Wait()
	close(results)
	sum := 0
	for r := range results {
		sum += r
	}
	v, ok := <-results
	fmt.Println(sum, handled.Load(), v, ok)
	var s struct {
		A int
		B any
	}
	m := map[int]int{}
	c := make(chan int, 4)
	c <- 1
	c <- 2
	c <- 3
	c <- 4
	s.A = <-c
	s.B, ok = <-c
	m[<-c] = <-c
	fmt.Println(s, m, ok)
	var never chan int
	for i := range 3 {
		select {
		case <-never:
			fmt.Println("never")
		case s.A, ok = <-c:
			fmt.Println("got", s.A, ok)
		default:
			if i == 0 {
				c <- 7
				break
			}
			fmt.Println("empty")
		}
	}
	select {
	case c <- sum:
		fmt.Println(<-c + 1)
	case <-time.After(time.Minute):
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Millisecond)
	defer cancel()
	<-ctx.Done()
	fmt.Println(ctx.Err())
	replies, errs := make(chan Job, 1), make(chan error, 1)
	go func(j Job) { errs <- nil; j.reply <- Job{id: j.id + 1} }(Job{1, replies})
	fmt.Println(<-replies, <-errs)
	var mu sync.Mutex
	n := 0
	for range 8 {
		wg.Go(func() {
			for range 50 {
				mu.Lock()
				n++
				mu.Unlock()
			}
		})
	}
	wg.Wait()
	fmt.Println(n)
	try(func() { results <- 1 })
}
