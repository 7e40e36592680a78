//go:build unix

package main

import (
	"bytes"
	"cmp"
	"fmt"
	"log"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"sync"
	"syscall"
	"time"

	"golang.org/x/crypto/ed25519"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
)

// A figure is the median time of some runs, and their largest resident size.
type figure struct {
	time  time.Duration
	bytes int64
	// unmapped is bytes less mapped files, where the system tells them apart.
	unmapped int64
}

func (f figure) String() string {
	s := fmt.Sprintf("%.3g s", f.time.Seconds())
	if f.time < time.Second {
		s = fmt.Sprintf("%.3g ms", f.time.Seconds()*1000)
	}
	if f.bytes > 0 {
		s += fmt.Sprintf(", %d MB", f.bytes/1e6)
	}
	return s
}

// A process is a command to time.
type process struct {
	dir    string
	args   []string
	env    []string
	exit   int    // what it must exit with
	before func() // runs untimed before each run
}

func (p process) measure() figure { return median(p.run) }

// median runs something once to warm the caches, and then from 3 to 21 times,
// as fit in a few seconds. What takes over five seconds runs only once.
func median(run func() figure) figure {
	const patience = 3 * time.Second
	first := run()
	if first.time > 5*time.Second {
		return first
	}
	var runs []figure
	for start := time.Now(); len(runs) < 3 || len(runs) < 21 && time.Since(start) < patience; {
		runs = append(runs, run())
	}
	slices.SortFunc(runs, func(a, b figure) int { return int(a.time - b.time) })
	result := runs[len(runs)/2]
	for _, r := range runs {
		result.bytes, result.unmapped = max(result.bytes, r.bytes), max(result.unmapped, r.unmapped)
	}
	return result
}

func (p process) run() figure {
	if p.before != nil {
		p.before()
	}
	var stderr bytes.Buffer
	cmd := exec.Command(p.args[0], p.args[1:]...)
	cmd.Dir, cmd.Env, cmd.Stderr = p.dir, append(os.Environ(), p.env...), &stderr
	start := time.Now()
	check(cmd.Start())
	stop := watchUnmapped(cmd.Process.Pid)
	err := cmd.Wait()
	f := figure{time: time.Since(start), unmapped: stop()}
	if cmd.ProcessState.ExitCode() != p.exit {
		log.Fatalf("%v in %s: %v, want exit %d\n%s", p.args, p.dir, err, p.exit, &stderr)
	}
	if f.bytes = int64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss); runtime.GOOS != "darwin" { //nolint:unconvert // narrower on some systems
		f.bytes *= 1024
	}
	f.unmapped = cmp.Or(f.unmapped, f.bytes)
	return f
}

// watchUnmapped samples a process's resident memory that is no file's. The
// function that it returns gives the most, or 0 if there was no sample.
func watchUnmapped(pid int) (stop func() int64) {
	result, tick := make(chan int64), time.NewTicker(100*time.Millisecond)
	go func() {
		defer tick.Stop()
		for most := int64(0); ; {
			select {
			case result <- most:
				return
			case <-tick.C:
				status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid)) // only Linux has it
				_, rest, _ := bytes.Cut(status, []byte("RssAnon:"))
				var kB int64
				if _, err := fmt.Sscan(string(rest), &kB); err == nil {
					most = max(most, kB*1024)
				}
			}
		}
	}()
	return func() int64 { return <-result }
}

// bareSignatures times n checks of a transfer's signature, on all cores.
func bareSignatures(n int) figure { return median(func() figure { return verifyAll(n) }) }

func verifyAll(n int) figure {
	key, message := lt.Key("a"), make([]byte, 300)
	signature, public := ed25519.Sign(key, message), key.Public().(ed25519.PublicKey)
	var cores sync.WaitGroup
	start := time.Now()
	for range runtime.GOMAXPROCS(0) {
		cores.Go(func() {
			for range n / runtime.GOMAXPROCS(0) {
				if !ed25519.Verify(public, message, signature) {
					log.Fatal("a good signature failed")
				}
			}
		})
	}
	cores.Wait()
	return figure{time: time.Since(start)}
}
