//go:build unix

// Command bench times the built commands as whole processes, on ledgers that it
// makes with the production code. It prints each figure beside its baseline
// from the same run, as the table of docs/performance.md.
package main

import (
	"encoding/base64"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
)

var (
	bin   = flag.String("bin", "bin", "the folder of the built commands")
	dir   = flag.String("dir", ".tools/bench", "where the ledgers are made, and kept for the next run")
	peer  = flag.String("peer", "", "a checkout of the Python tools, to time them too")
	quick = flag.Bool("quick", false, "leave out the ledgers that take minutes to make")
	only  = flag.String("build", "", "make this one ledger, and time nothing")
)

var (
	small1, large1 = shape{ledger.Format1, 1000, 1}, shape{ledger.Format1, 10_000, 1}
	small2, medium = shape{ledger.Format2, 1000, 1}, shape{ledger.Format2, 10_000, 1}
	large2, wide   = shape{ledger.Format2, 100_000, 1}, shape{ledger.Format2, 2000, 500}
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	*bin, *dir = must(filepath.Abs(*bin)), must(filepath.Abs(*dir))
	shapes := []shape{small1, small2, medium, large1, large2, wide}
	if i := slices.IndexFunc(shapes, func(s shape) bool { return s.String() == *only }); i >= 0 {
		unfinished := shapes[i].path() + ".part"
		check(os.RemoveAll(unfinished))
		build(unfinished, shapes[i])
		check(os.Rename(unfinished, shapes[i].path()))
		return
	} else if *only != "" {
		log.Fatalf("the ledgers are %v", shapes)
	}
	if *quick {
		shapes = shapes[:3]
	}
	for _, s := range shapes {
		s.ensure()
	}
	fmt.Printf("%s/%s, %d cores, %s\n\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version())
	fmt.Println("| work | ours | baseline | ratio | target |\n|---|---|---|---|---|")
	format1()
	format2()
	limits()
}

func (s shape) path() string { return filepath.Join(*dir, s.String()) }

// ensure builds in a process of its own, since a child's resident size starts
// from its parent's.
func (s shape) ensure() {
	if _, err := os.Stat(s.path()); err == nil {
		return
	}
	log.Printf("making %s", s)
	cmd := exec.Command(must(os.Executable()), "-dir", *dir, "-build", s.String())
	cmd.Stderr = os.Stderr
	check(cmd.Run())
}

func (s shape) ours(name string, args ...string) process {
	return process{dir: s.path(), args: append([]string{filepath.Join(*bin, name)}, args...)}
}

func (s shape) audit() figure { return s.ours("gitcoin", "audit", "--rev", "main").measure() }

func (s shape) validate() figure {
	return s.ours("validate-tx", "--base", "main", "--head", "next", "--author", login(0)).measure()
}

func (s shape) gitLog() figure {
	return process{dir: s.path(), args: []string{"git", "log", "--first-parent", "--raw", "--no-renames", "--format=%B", "main"}}.measure()
}

// resume times an audit of one new block, from a checkpoint at the one before.
func (s shape) resume() figure {
	checkpoint := filepath.Join(s.path(), ".git", "checkpoint.json")
	check(os.RemoveAll(checkpoint))
	s.ours("gitcoin", "audit", "--rev", "main", "--checkpoint", checkpoint).run()
	saved := must(os.ReadFile(checkpoint))
	p := s.ours("gitcoin", "audit", "--rev", "later", "--checkpoint", checkpoint)
	p.before = func() { check(os.WriteFile(checkpoint, saved, 0o644)) }
	return p.measure()
}

func (s shape) createTx() figure {
	key, n := filepath.Join(*dir, "seed"), time.Now().UnixNano()
	check(os.WriteFile(key, []byte(base64.RawURLEncoding.EncodeToString(lt.Key(login(0)).Seed())), 0o600))
	p := s.ours("create-tx", "--from", login(0), "--to", login(1), "--amount", "5", "--key-file", key, "--no-push", "--branch", "")
	p.before = func() { n++; p.args[len(p.args)-1] = fmt.Sprint("bench-", n) }
	p.run() // this one makes the index
	return p.measure()
}

// python runs one of the Python tools. The ledger has no remote, so their audit
// has no site to download from.
func python(script string, args ...string) process {
	p := process{dir: small1.path(), args: append([]string{"python3", filepath.Join(must(filepath.Abs(*peer)), ".github", "scripts", script)}, args...)}
	p.env = []string{"PR_AUTHOR=" + login(0), "PR_BODY=" + string(must(os.ReadFile(filepath.Join(p.dir, ".git", "body"))))}
	return p
}

// row compares a figure with a baseline. Most is the largest ratio that meets the target.
func row(work string, ours figure, name string, baseline figure, most float64) {
	ratio, target := ours.time.Seconds()/baseline.time.Seconds(), ""
	if most > 0 {
		target = fmt.Sprintf("at most %.3g: %s", most, map[bool]string{true: "met", false: "**missed**"}[ratio <= most && ours.bytes < 1e9])
	}
	baseline.bytes = 0
	fmt.Printf("| %s | %s | %s: %s | %.2g | %s |\n", work, ours, name, baseline, ratio, target)
}

func format1() {
	log1, audit := small1.gitLog(), small1.audit()
	row("audit, format 1, 1,000 transfers", audit, "git log", log1, 3)
	site := small1.ours("update-ledger", "--repo", ".", "--out", filepath.Join(*dir, "site")).measure()
	row("`update-ledger`, the same", site, "git log", log1, 4)
	validate := small1.validate()
	row("resumed audit, the same, one new block", small1.resume(), "`validate-tx`", validate, 2)
	if *peer != "" {
		row("`validate-tx`, the same", validate, "Python", python("validate_tx.py", ".git/files.json", ".git/contents.json").measure(), 0.2)
		row("`update-ledger`, the same", site, "Python", python("update_ledger.py").measure(), 0)
		row("audit, the same", audit, "Python", python("validate_full.py").measure(), 1.0/57)
	}
	if !*quick {
		row("audit, format 1, 10,000 transfers", large1.audit(), "git log", large1.gitLog(), 1.5)
	}
}

func format2() {
	tenth, validate := medium.audit(), small2.validate()
	row("audit, format 2, 10,000 transfers", tenth, "signatures alone", bareSignatures(medium.transfers), 0)
	row("resumed audit, format 2, 1,000 coins", small2.resume(), "`validate-tx`", validate, 2)
	if *quick {
		return
	}
	audit := large2.audit()
	row("audit, format 2, 100,000 transfers", audit, "signatures alone", bareSignatures(large2.transfers), 3)
	row("the same", audit, "10,000 transfers", tenth, 12)
	row("resumed audit, format 2, 100,000 coins", large2.resume(), "`validate-tx`", large2.validate(), 2)
	million := wide.validate()
	row("`validate-tx`, format 2, 1,000,000 coins", million, "1,000 coins", validate, 3)
	row("resumed audit, format 2, 1,000,000 coins", wide.resume(), "`validate-tx`", million, 2)
	row("`create-tx`, warm index, 1,000,000 coins", wide.createTx(), "limit", figure{time: 2 * time.Second}, 1)
}

func limits() {
	for _, c := range [][]string{
		{"a body of 100 MB", "next", "--body-file", ".git/huge-body"},
		{"a coin file of 100 MB", "huge-coin"},
		{"a key list of 100 MB", "huge-keys"},
		{"a pull request of a million files", "huge-pull"},
	} {
		p := small1.ours("validate-tx", append([]string{"--base", "main", "--author", login(0), "--head"}, c[1:]...)...)
		p.exit = 1
		row("refusing "+c[0], p.measure(), "limit", figure{time: time.Second}, 1)
	}
}
