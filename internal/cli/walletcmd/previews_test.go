package walletcmd_test

import (
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/cli/gitcoin"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/dev/previewtest"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// warningWords gives the words by which the command line gives each warning of the vectors.
var warningWords = map[string]string{
	"replaces":           `It shares its id with`,
	"short":              `which is [\d,]+ short|which is too little`,
	"short-with-pending": `short of all of them`,
	"no-key":             `No key yet for|has no key yet`,
	"listed-twice":       `Listed more than once`,
	"pays-signer":        `It pays the signer`,
	"paid-before":        `made the same payment on`,
	"pending-alike":      `makes the same payment`,
	"waits":              `which must land first`,
	"waits-unknown":      `waits for the slip whose change it spends`,
	"conflicts":          `needs the same coin`,
	"arbiter-decides":    `(?s)can award it to anyone.*cannot be taken back`,
	"cannot-close":       `can no longer sign for it`,
	"pays-arbiter":       `It pays the arbiter`,
	"every-signer":       `Every signer is then needed`,
	"one-signer":         `Any one signer can then`,
	"removes-signer":     `It removes \w+, whose`,
	"confirms-signer":    `It confirms the recovered key`,
	"recovery-signs":     `can replace any signer's key`,
	"new-key-unproven":   `The old key did not sign`,
	"signs-for-fund":     `It also signs for`,
	"suspends-signer":    `is then unconfirmed in`,
	"freezes-fund":       `This freezes`,
	"quorum-rises":       `never votes`,
	"every-voter":        `Every voter must then sign`,
}

// figureWords finds each figure, as N. A later match takes the place of an earlier one.
var figureWords = []struct{ figure, words string }{
	{"balance", `holds N GTC now`},
	{"balance", `has N, which is [\d,]+ short`},
	{"due", `with N GTC due back`},
	{"pending", `Also pending: N GTC`},
	{"after", `and N GTC after this`},
	{"after", `which leaves N GTC`},
	{"pledged", `(?s)pays N GTC\.\nIt opens that bounty`},
	{"pledged", `With this pledge it holds N GTC`},
	{"pledged", `holds N GTC, for:`},
	{"returned", `Back to its backers:\n +\S+ +N GTC`},
	{"voters", `With N voters?, the quorum`},
	{"quorum", `the quorum (?:stays at|goes from \d+ to) N,`},
	{"high_quorum", `the high quorum (?:stays at|goes from \d+ to) N\.`},
}

var ballotWords = regexp.MustCompile(`It has \d+ of the (\d+) \w+ that it needs(?:: ([^.]+))?(?:\. Missing: ([^.]+))?\.`)

// findNumber returns what stands for N in some words, if a screen has them.
func findNumber(t *testing.T, screen, words string) (number int64, found bool) {
	match := regexp.MustCompile(strings.Replace(words, "N", `(\d+(?:,\d+)*)`, 1)).FindStringSubmatch(screen)
	if match == nil {
		return 0, false
	}
	return lt.Must(strconv.ParseInt(strings.ReplaceAll(match[1], ",", ""), 10, 64))(t), true
}

// readScreen returns the figures, warnings and votes that a person finds in a preview.
func readScreen(t *testing.T, screen string) previewtest.Shown {
	shown := previewtest.Shown{Figures: map[string]int64{}, Warnings: []string{}}
	for _, id := range slices.Sorted(maps.Keys(warningWords)) {
		if regexp.MustCompile(warningWords[id]).MatchString(screen) {
			shown.Warnings = append(shown.Warnings, id)
		}
	}
	for _, f := range figureWords {
		if number, found := findNumber(t, screen, f.words); found {
			shown.Figures[f.figure] = number
		}
	}
	if left, found := findNumber(t, screen, `now, N GTC after`); found {
		shown.Figures["pending"] = shown.Figures["balance"] - left
	}
	if slices.Contains(shown.Warnings, "short-with-pending") {
		delete(shown.Figures, "after") // the one on the screen leaves out what is pending
	}
	if match := ballotWords.FindStringSubmatch(screen); match != nil {
		shown.Needed = lt.Must(strconv.Atoi(match[1]))(t)
		shown.Signed = strings.Fields(strings.ReplaceAll(match[2], ",", ""))
		shown.Missing = strings.Fields(strings.ReplaceAll(match[3], ",", ""))
	}
	return shown
}

// status returns all that `gitcoin status` says of a case's slip, which is the preview of `gitcoin approve`.
func status(t *testing.T, w *previewtest.World) string {
	w.Ledger.Save()
	saved := journal.In(w.Ledger.Repo.CommonDir)
	for _, p := range w.Pending {
		lt.Must(0, saved.SaveSlip(p.Slip, journal.Location{Way: journal.AsFile}))(t)
	}
	text := w.Slip.Body
	for _, v := range w.Votes {
		text += "\n" + txbody.FormatSlipVote(v)
	}
	file := filepath.Join(t.TempDir(), "case.slip")
	lt.Must(0, os.WriteFile(file, []byte(text), 0o600))(t)

	var screen strings.Builder
	cmd := gitcoin.Command()
	cmd.SetArgs([]string{"status", file, "--repo", w.Ledger.Dir})
	cmd.SilenceUsage = true
	cmd.SetOut(&screen)
	cmd.SetErr(&screen)
	if err := cmd.ExecuteContext(t.Context()); err != nil {
		screen.WriteString(err.Error())
	}
	return screen.String()
}

func TestThePreviewsOfTheSharedVectors(t *testing.T) {
	t.Setenv("GITCOIN_HOME", t.TempDir())
	for _, c := range previewtest.Load(t, "../../../testdata/previews.json") {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			screen := status(t, c.Build(t, time.Now()))
			want := c.Shown
			// The command line takes no vote on a slip that the tip cannot cover, and so shows no ballot.
			awaitsUnknown := slices.Contains(want.Warnings, "waits-unknown")
			if awaitsUnknown || slices.Contains(want.Warnings, "short") || want.Figures["due"] > 0 {
				want = previewtest.Shown{Figures: want.Figures, Warnings: want.Warnings}
			}
			if awaitsUnknown {
				want.Figures = map[string]int64{}
			}
			// The command line names nobody as missing once there are enough approvals.
			if want.Needed > 0 && len(want.Signed) >= want.Needed {
				want.Missing = []string{}
			}
			if got := readScreen(t, screen); !reflect.DeepEqual(got, want) {
				t.Errorf("\n got %+v\nwant %+v\n%s", got, want, screen)
			}
		})
	}
}
