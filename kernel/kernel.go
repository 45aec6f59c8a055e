// Package kernel is hopskip's Jupyter kernel: version 5.3 of the messaging
// protocol, over ZeroMQ, in front of a [script.Session].
//
// Cells run with the full rights of the process. Whoever can read a kernel's
// connection file can run code as its user.
//
// It has three layers. The wire is internal/zmtp (sockets) and internal/wire
// (signed messages). internal/server routes them. internal/golang is the
// language: it alone knows the session, and how results look.
package kernel

import (
	"context"
	"log"
	"os"
	"os/signal"
	"time"

	"github.com/hopskip-sim/hopskip/kernel/internal/golang"
	"github.com/hopskip-sim/hopskip/kernel/internal/server"
	"github.com/hopskip-sim/hopskip/kernel/internal/wire"
)

// Run serves the addresses in a Jupyter connection file until a client asks for
// a shutdown, ctx is cancelled or the Jupyter that started the process ends.
// Meanwhile, an interrupt signal stops only the cell that is running. Dropped
// messages are reported on standard error, which is Jupyter's log.
func Run(ctx context.Context, connectionFile string) error {
	connection, err := wire.ReadConnection(connectionFile)
	if err != nil {
		return err
	}
	logger := log.New(os.Stderr, "hopskip kernel: ", 0)
	if connection.Key == "" {
		logger.Print("warning: the key is empty, so anyone who can reach the ports can run code")
	}
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)

	s, err := server.Listen(connection, logger)
	if err != nil {
		return err
	}
	defer s.Close()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	go func() {
		for {
			select {
			case <-interrupts:
				s.Interrupt()
			case <-ctx.Done():
				return
			}
		}
	}()
	if os.Getenv("JPY_PARENT_PID") != "" {
		go stopWhenOrphaned(ctx, stop)
	}

	language := golang.New()
	defer language.Close()
	s.Serve(ctx, language)
	return nil
}

// stopWhenOrphaned keeps a crash of Jupyter from leaving a study running for
// nobody. On Windows a process keeps its parent's id, so there it does nothing.
func stopWhenOrphaned(ctx context.Context, stop func()) {
	for parent := os.Getppid(); parent == os.Getppid(); {
		select {
		case <-time.After(time.Second):
		case <-ctx.Done():
			return
		}
	}
	stop()
}
