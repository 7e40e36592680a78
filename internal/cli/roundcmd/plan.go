package roundcmd

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/wallet/round"
)

// readPlan reads the file that --file names, or else the one in the ledger's trusted block.
func (r *run) readPlan() (*round.Plan, error) {
	content, err := r.planText()
	if err != nil {
		return nil, err
	}
	plan, err := round.ParsePlan(content.Content, r.ledger.State.Policy)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s:\n%w", r.planName(), err)
	}
	if !r.ledger.State.CanSpend(plan.Payer) {
		return nil, hint.With(
			fmt.Errorf("the payer in %s is %s, which is neither a fund of this ledger nor a name with a key",
				r.planName(), plan.Payer),
			"name a holder, or a fund as fund/NAME; `gitcoin fund create` makes one")
	}
	return plan, nil
}

func (r *run) planName() string {
	if r.file != "" {
		return r.file
	}
	return fmt.Sprintf("the ledger's %s (commit %.8s)", round.Path, r.ledger.Chain.Tip().String())
}

func (r *run) planText() (textfile.Text, error) {
	if r.file != "" {
		return textfile.Read(r.file, round.MaxSize)
	}
	file, err := r.ledger.Clone.FileAt(r.ledger.Chain.Tip(), round.Path)
	if err != nil {
		return textfile.Text{}, err
	}
	if !file.Exists() {
		return textfile.Text{}, r.explainNoPlan()
	}
	content, err := ledger.ReadFile(r.ledger.Clone, round.Path, file, round.MaxSize, textfile.Decode)
	if err != nil {
		return textfile.Text{}, err
	}
	if own, found := r.workTreePlan(); found && own.Content != content.Content {
		r.console.Warn("%s in your work tree differs from the ledger's, which is used; --file tries yours", round.Path)
	}
	return content, nil
}

// workTreePlan returns the plan's file as it is checked out, if it can be read.
func (r *run) workTreePlan() (content textfile.Text, found bool) {
	if r.ledger.Clone.WorkTree == "" {
		return textfile.Text{}, false
	}
	content, err := textfile.Read(filepath.Join(r.ledger.Clone.WorkTree, round.Path), round.MaxSize)
	return content, err == nil
}

// explainNoPlan says how a ledger gets a plan, with the example for a user who has not begun one.
func (r *run) explainNoPlan() error {
	const (
		onForge = "open a pull request that adds it, for the voters to approve"
		noForge = "commit it to the ledger's branch, and push that if there is a remote"
	)
	road := noForge
	if r.ledger.State.Policy.HasForge() {
		road = onForge
	}
	err := errors.New("the ledger has no " + round.Path + ", which says what a round pays")
	if _, found := r.workTreePlan(); found {
		return hint.With(err, "try the one in your work tree with --file %s, and then %s", round.Path, road)
	}
	fmt.Fprintln(r.console.Log, round.Example)
	return hint.With(err, "1. save the example above with `gitcoin round --example > %[1]s`, and edit it\n"+
		"2. try it with --file %[1]s\n"+
		"3. %[2]s", round.Path, road)
}
