package site_test

import (
	"testing"

	"github.com/gitcoin/gitcoin/internal/audit"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
)

func TestARepairShowsWhatFailed(t *testing.T) {
	l := minted(t)
	r := lt.Must(audit.NewRepair(t.Context(), l.Repo, audit.Options{Tip: l.Tip()}, gitdb.Author{Name: "x", When: l.Now}))(t)
	files, result := generateAt(t, l.Repo, r.Commit)
	blocks := read[[]struct{ Findings []audit.Finding }](t, files, "data/*/blocks/0.json")
	if shown := blocks[len(blocks)-1].Findings; !result.Report.Valid || len(shown) == 0 || shown[0].Rule != audit.RuleRepaired {
		t.Errorf("%+v", blocks)
	}
	b := open(t, files)
	b.load("#/block/" + r.Commit.String())
	b.shows("Contentsrepair", "What this block repairs", "The commit "+l.Tip().Short()+": it failed the audit")
}
