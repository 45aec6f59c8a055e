// Package firstgc puts off the first garbage collection of the program that imports it.
//
// A collection scans all globals, which takes as long as a small run does. By default the first
// falls into the start-up. With this package a small run needs none, and a large one loses nothing.
package firstgc

import (
	"os"
	"runtime"
	"runtime/debug"
)

const percent = 400

func init() {
	if os.Getenv("GOGC") != "" {
		return
	}
	usual := debug.SetGCPercent(percent)
	runtime.AddCleanup(new(*int), func(usual int) {
		if since := debug.SetGCPercent(usual); since != percent { // the program has made its own choice meanwhile
			debug.SetGCPercent(since)
		}
	}, usual)
}
