//go:build unix

// Command bench times the built commands as whole processes, on ledgers that it
// makes with the production code. It prints each figure beside its baseline
// from the same run, as the table of docs/performance.md.
package main

import (
	"flag"
	"fmt"
	"log"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// groups holds the table's rows, in order.
var groups = []group{
	{"format1", format1},
	{"format2", format2},
	{"slips", slipRows},
	{"registrations", registrationRows},
	{"settle", settleRow},
	{"payments", paymentRows},
	{"site", siteRows},
	{"limits", limits},
	{"million", millionRow},
	{"fetches", fetchRows}, // last, since its forge makes this process large
}

type group struct {
	name string
	run  func()
}

var (
	bin   = flag.String("bin", "bin", "the folder of the built commands")
	dir   = flag.String("dir", ".tools/bench", "where the ledgers are made, and kept for the next run")
	peer  = flag.String("peer", "", "a checkout of the Python tools, to time them too")
	quick = flag.Bool("quick", false, "leave out the ledgers that take minutes to make")
	only  = flag.String("build", "", "make this one ledger, and time nothing")
)

func main() {
	log.SetFlags(0)
	var names []string
	for _, g := range groups {
		names = append(names, g.name)
	}
	all := strings.Join(names, ",")
	rows := flag.String("rows", all, "the groups of rows to print")
	flag.Parse()
	*bin, *dir = must(filepath.Abs(*bin)), must(filepath.Abs(*dir))
	if *only != "" {
		named(*only).build()
		return
	} else if *toured != "" {
		printTour(named(*toured))
		return
	}
	var chosen []group
	for name := range strings.SplitSeq(*rows, ",") {
		i := slices.Index(names, name)
		if i < 0 {
			log.Fatalf("no rows are called %q: choose from %s", name, all)
		}
		chosen = append(chosen, groups[i])
	}
	fmt.Printf("%s/%s, %d cores, %s\n\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version())
	fmt.Println("| work | ours | baseline | ratio | target |\n|---|---|---|---|---|")
	for _, g := range chosen {
		g.run()
	}
}

// row compares a figure with a baseline. Most is the largest ratio that meets
// the target, or 0 if there is none.
func row(work string, ours figure, name string, baseline figure, most float64) {
	rowUnder(work, ours, name, baseline, most, 0)
}

// rowUnder is row with a limit on memory, in MB. With 0 it is 1 GB, and goes unsaid.
func rowUnder(work string, ours figure, name string, baseline figure, most float64, megabytes int64) {
	ratio, target := ours.time.Seconds()/baseline.time.Seconds(), atMost(most)
	if megabytes > 0 {
		target += fmt.Sprintf(", under %d MB", megabytes)
	} else {
		megabytes = 1000
	}
	printRow(work, ours.String(), name+": "+figure{time: baseline.time}.String(), ratio, target, ratio <= most && ours.bytes < megabytes*1e6)
}

// sizeRow compares two sizes in bytes.
func sizeRow(work string, ours float64, name string, baseline, most float64) {
	printRow(work, size(ours), name+": "+size(baseline), ours/baseline, atMost(most), ours/baseline <= most)
}

func size(bytes float64) string {
	if bytes < 1e6 {
		return fmt.Sprintf("%.3g kB", bytes/1e3)
	}
	return fmt.Sprintf("%.3g MB", bytes/1e6)
}

func atMost(ratio float64) string {
	if ratio == 0 {
		return ""
	}
	return fmt.Sprintf("at most %.3g", ratio)
}

func printRow(work, ours, baseline string, ratio float64, target string, met bool) {
	if target != "" && met {
		target += ": met"
	} else if target != "" {
		target += ": **missed**"
	}
	digits := 2
	if ratio >= 1 {
		digits = 3
	}
	fmt.Printf("| %s | %s | %s | %s | %s |\n", work, ours, baseline, strconv.FormatFloat(ratio, 'g', digits, 64), target)
}
