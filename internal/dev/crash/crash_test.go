//go:build linux && (amd64 || arm64)

package crash

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
)

var (
	seed       = flag.Uint64("seed", 1, "which crashes to try")
	samples    = flag.Int("samples", 6, "how many crashes of each command to recover from, and half as many full disks")
	exhaustive = flag.Bool("exhaustive", false, "recover from every crash, and from a full disk at every write")
)

// gitcoinPath is the command under test, built as it is shipped.
var gitcoinPath string

func TestMain(m *testing.M) {
	if len(os.Args) > 1 && os.Args[1] == launchArgument {
		fmt.Fprintln(os.Stderr, launch(os.Args[2:]))
		os.Exit(1)
	}
	m.Run()
}

func always() bool { return true }
func never() bool  { return false }

var (
	kill     = crash{"a kill", always, always}
	powerCut = crash{"a power cut that keeps only what was synced", never, never}
)

func crashes(random *rand.Rand) []crash {
	toss := func() bool { return random.IntN(2) == 0 }
	return []crash{
		kill,
		powerCut,
		{"a power cut that keeps names and no new content", always, never},
		{"a power cut that keeps some of each", toss, toss},
	}
}

// An outcome is what one crash has left.
type outcome struct {
	story string
	image image
	// reported says that the command had printed its report.
	reported bool
}

func TestCrashSimulation(t *testing.T) {
	gitcoinPath = filepath.Join(t.TempDir(), "gitcoin")
	build := exec.CommandContext(t.Context(), "go", "build", "-o", gitcoinPath, "../../../cmd/gitcoin")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for i, s := range scenarios() {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			r := &simulation{world: newWorld(t), scenario: s, random: rand.New(rand.NewPCG(*seed, uint64(i)))}
			s.prepare(r.world)
			r.start = r.snapshot()
			writes := r.tryCrashes()
			r.tryFullDisks(writes)
			r.tryKillsAndThenPowerCuts()
		})
	}
	t.Run("settle after a plain push", settleAfterAPlainPush)
}

// settleAfterAPlainPush has settle find a block that a user's git has stored and
// not synced. Once settle has said that its slip has landed, that must stay true.
func settleAfterAPlainPush(t *testing.T) {
	t.Parallel()
	s := &simulation{world: newWorld(t)}
	admitAndShare(s.world)
	s.run("gitcoin send bob 50 --repo ledger --out pay.slip"+asAlice, "gitcoin settle --repo ledger pay.slip")
	d := lt.Must(watch(s.dir))(t)
	defer d.close()
	for _, line := range []string{"git -C ledger push --quiet origin main", "gitcoin settle --repo hub.git pay.slip"} {
		s.scenario.command = line
		s.runTraced(d, func(call, *os.Process) unix.Errno { return 0 })
	}
	s.story = "after a power cut"
	s.expect("that settle says so", strings.Contains(s.printed(), "already-landed"), true)
	s.must(d.look().after(powerCut).restore(s.dir))
	s.expectBalance("hub.git", "bob", 50)
}

// A simulation is one scenario under test.
type simulation struct {
	*world
	scenario
	random *rand.Rand
	start  image
	// exitCode is that of the last traced run.
	exitCode int
}

// tryCrashes checks the invariant at every call, and recovers from some crashes.
// It returns how many calls need space on the disk.
func (s *simulation) tryCrashes() (writes int) {
	var outcomes []outcome
	previous := map[string]outcome{}
	stops := 0
	end := s.traced(func(c call, d *disk) unix.Errno {
		stops++
		if s.owns(c.path) && c.needsSpace() {
			writes++
		}
		now := d.look()
		for _, kind := range crashes(s.random) {
			o := outcome{
				story:    fmt.Sprintf("after %s at call %d, %s (seed %d)", kind.name, stops, c, *seed),
				image:    now.after(kind),
				reported: s.hasReported(),
			}
			if last := previous[kind.name]; !o.image.equal(last.image) || o.reported != last.reported {
				outcomes = append(outcomes, o)
				previous[kind.name] = o
			}
		}
		return 0
	})
	if !s.hasReported() || s.exitCode != 0 {
		s.fatalf("with no fault, it ends with %d or does not print %q:\n%s", s.exitCode, s.report, s.printed())
	}
	s.t.Logf("%d calls, %d of them writes, leave %d states", stops, writes, len(outcomes))

	// The first state with a report has the least on the disk that the report can rest on.
	var firstReported []outcome
	for _, o := range outcomes {
		s.checkInvariant(o)
		if o.reported && len(firstReported) < len(crashes(s.random)) {
			firstReported = append(firstReported, o)
		}
	}
	last := outcome{"after a power cut at the end", end.after(powerCut), true}
	for _, o := range append(firstReported, last) {
		s.restore(o)
	}
	for _, i := range s.choose(len(outcomes), *samples) {
		s.restore(outcomes[i])
		s.rerun(outcomes[i])
	}
	return writes
}

// tryFullDisks has the disk fill up at some of the writes, and stay full.
func (s *simulation) tryFullDisks(writes int) {
	for _, room := range s.choose(writes, *samples/2) {
		s.story = fmt.Sprintf("with a disk that is full after %d writes (seed %d)", room, *seed)
		end := s.traced(func(c call, _ *disk) unix.Errno {
			if !s.owns(c.path) || !c.needsSpace() {
				return 0
			}
			room--
			if room < 0 {
				return unix.ENOSPC
			}
			return 0
		})
		story := s.story + ", where it printed\n" + s.printed()
		cut := outcome{story + "and then a power cut", end.after(powerCut), s.hasReported()}
		s.checkInvariant(cut)
		if cut.reported {
			s.restore(cut)
		}
		o := outcome{story, end.after(kill), cut.reported}
		s.restore(o)
		s.rerun(o)
	}
}

// tryKillsAndThenPowerCuts kills the command just before a sync. The rerun finds
// the work done, and must not report on it until it has made that sync itself.
func (s *simulation) tryKillsAndThenPowerCuts() {
	for _, path := range s.lastSyncs {
		s.story = "after a kill at the sync of " + path + ", a rerun and a power cut"
		d := s.reset()
		killed := false
		s.runTraced(d, func(c call, process *os.Process) unix.Errno {
			_, err := os.Stat(filepath.Join(s.dir, path))
			folder := filepath.Dir(filepath.Join(s.dir, path))
			isNew := err == nil && (s.start[path].mode == 0 || s.read(path) != s.start[path].content)
			if !killed && c.effect == syncs && c.path == folder && isNew {
				killed = true
				s.must(unix.Kill(-process.Pid, unix.SIGKILL))
			}
			if killed {
				return unix.EIO
			}
			return 0
		})
		s.expect("that the command was killed", killed, true)
		s.runTraced(d, func(call, *os.Process) unix.Errno { return 0 })
		cut := outcome{s.story, d.look().after(powerCut), true}
		d.close()
		s.checkInvariant(cut)
		s.restore(cut)
	}
}

// choose returns some of the numbers below n, or all in an exhaustive run.
func (s *simulation) choose(n, some int) []int {
	if *exhaustive {
		some = n
	}
	return s.random.Perm(n)[:min(n, some)]
}

// traced runs the command from the start, and returns the disk at its end.
func (s *simulation) traced(inspect func(call, *disk) unix.Errno) moment {
	d := s.reset()
	defer d.close()
	s.runTraced(d, func(c call, _ *os.Process) unix.Errno { return inspect(c, d) })
	return d.look()
}

// reset brings the world back to the start, and watches it from there.
func (s *simulation) reset() *disk {
	s.must(s.start.restore(s.dir))
	return lt.Must(watch(s.dir))(s.t)
}

// runTraced runs the command as the leader of a process group.
func (s *simulation) runTraced(d *disk, inspect func(call, *os.Process) unix.Errno) {
	cmd := s.world.command(s.scenario.command)
	stdout := lt.Must(os.Create(filepath.Join(s.home, "stdout")))(s.t)
	defer stdout.Close()
	stderr := lt.Must(os.Create(filepath.Join(s.home, "stderr")))(s.t)
	defer stderr.Close()
	cmd.Stdout = stdout
	cmd.Stderr = stderr
	cmd.SysProcAttr = &unix.SysProcAttr{Setpgid: true}
	s.must(trace(cmd, func(c call) unix.Errno {
		if c.effect != starts && !s.owns(c.path) {
			return 0
		}
		errno := inspect(c, cmd.Process)
		if errno == 0 && c.effect == syncs {
			d.sync(c.descriptor)
		}
		return errno
	}))
	s.exitCode = cmd.ProcessState.ExitCode()
}

func (s *simulation) owns(path string) bool {
	return path == s.dir || strings.HasPrefix(path, s.dir+"/")
}

func (s *simulation) hasReported() bool { return strings.Contains(s.read("../stdout"), s.report) }

func (s *simulation) printed() string { return s.read("../stdout") + s.read("../stderr") }

func (s *simulation) checkInvariant(o outcome) {
	problem := damageIn(o.image)
	if problem == "" && s.invariant != nil {
		problem = s.invariant(o.image)
	}
	if problem != "" {
		s.t.Fatalf("%s: %s", o.story, problem)
	}
}

// restore puts an outcome on the disk, and requires that what was reported is true.
func (s *simulation) restore(o outcome) {
	s.story = o.story
	s.must(o.image.restore(s.dir))
	if o.reported {
		s.done(s.world)
	}
}

// rerun requires that the same command recovers by itself.
func (s *simulation) rerun(o outcome) {
	out, code := s.try(s.scenario.command)
	s.story = o.story + ", and a rerun that printed\n" + out
	if code != 0 && (s.alreadyDone == "" || !strings.Contains(out, s.alreadyDone)) {
		s.fatalf("it ends with %d", code)
	}
	s.done(s.world)
	s.recovered(s.world)
}
