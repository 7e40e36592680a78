//go:build unix

package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
)

// A shape describes a ledger.
type shape struct {
	kind     kind
	count    int // of proposals
	payments int // in each, and so the coins that it adds
}

type kind string

const (
	pulls1        kind = "format1"
	pulls2        kind = "format2"
	slips         kind = "slips"
	registrations kind = "registrations"
	steady        kind = "steady" // slips that add no coin
	operator      kind = "operator"
	payments      kind = "payments" // by id
	bounties      kind = "bounties"
)

var (
	small1, large1 = shape{pulls1, 1000, 1}, shape{pulls1, 10_000, 1}
	small2, medium = shape{pulls2, 1000, 1}, shape{pulls2, 10_000, 1}
	large2, wide   = shape{pulls2, 100_000, 1}, shape{pulls2, 2000, 500}

	slips10k, slips100k, slips1m    = shape{slips, 10_000, 1}, shape{slips, 100_000, 1}, shape{slips, 1_000_000, 1}
	slips1k                         = shape{slips, 1000, 1}
	steady1k, steady10k, steady100k = shape{steady, 1000, 1}, shape{steady, 10_000, 1}, shape{steady, 100_000, 1}
	fewKeys, manyKeys               = shape{registrations, 1000, 0}, shape{registrations, 10_000, 0}
	noForge                         = shape{operator, 200, 500}

	payments10k  = shape{payments, 10_000, 1}
	payments100k = shape{payments, 100_000, 1}
	noBounties   = shape{bounties, 0, 1}
	manyBounties = shape{bounties, 10_000, 1}
)

func named(name string) shape {
	shapes := []shape{small1, large1, small2, medium, large2, wide, slips10k, slips100k, slips1m, fewKeys, manyKeys, noForge,
		slips1k, steady1k, steady10k, steady100k, payments10k, payments100k, noBounties, manyBounties}
	i := slices.IndexFunc(shapes, func(s shape) bool { return s.String() == name })
	if i < 0 {
		log.Fatalf("the ledgers are %v", shapes)
	}
	return shapes[i]
}

func (s shape) String() string { return fmt.Sprintf("%s-%dx%d", s.kind, s.count, s.payments) }

func (s shape) folder() string { return filepath.Join(*dir, s.String()) }

// path returns the folder of a ledger, which it makes if need be. That has a
// process of its own, since a child's resident size starts from its parent's.
func (s shape) path() string {
	if _, err := os.Stat(s.folder()); err != nil {
		log.Printf("making %s", s)
		cmd := exec.Command(must(os.Executable()), "-dir", *dir, "-build", s.String())
		cmd.Stderr = os.Stderr
		check(cmd.Run())
	}
	return s.folder()
}

// build makes a ledger, packed as a clone is: git searches all objects afresh
// for deltas, with its default settings, and writes one pack.
func (s shape) build() {
	unfinished := s.folder() + ".part"
	check(os.RemoveAll(unfinished))
	map[kind]func(string, shape){
		pulls1: buildPulls, pulls2: buildPulls, slips: buildSlips, steady: buildSteady, registrations: buildRegistrations, operator: buildOperator,
		payments: buildPayments, bounties: buildBounties,
	}[s.kind](unfinished, s)
	check(gitdb.Command(gitdb.Isolate(context.Background()), unfinished, "repack", "-a", "-d", "-F", "-q", "--no-write-bitmap-index").Run())
	check(os.Rename(unfinished, s.folder()))
}

// fatal ends the program where a test would fail.
type fatal struct{}

func (fatal) Helper()                           {}
func (fatal) Fatalf(format string, args ...any) { log.Fatalf(format, args...) }
func (fatal) TempDir() string                   { return must(os.MkdirTemp("", "bench")) }
func (fatal) Cleanup(func())                    {}

func must[T any](v T, err error) T { return lt.Must(v, err)(fatal{}) }

func check(err error) { must(0, err) }
