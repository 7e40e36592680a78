package foundercmd

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/gitcoin/gitcoin/internal/founder/genesis"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

func printFounded(w io.Writer, p genesis.Plan, l *genesis.Ledger) {
	const shown = 10
	unit := l.Genesis.Policy.Unit()
	fmt.Fprintf(w, "Founded a ledger of %s %s in %s.\n", text.Number(p.Supply), unit, text.Line(l.Dir))
	if p.Name != "" {
		row(w, "name", "%s", p.Name)
	}
	row(w, "genesis", "%s on %s, in format %d", l.Commit.Short(), l.Branch, l.Genesis.Policy.Format)
	for i, h := range l.Genesis.Holdings {
		if i == shown {
			row(w, "holder", "and %d more", len(l.Genesis.Holdings)-shown)
			break
		}
		row(w, "holder", "%s, %s %s", h.Owner, text.Number(h.Amount), unit)
	}
	row(w, "validator", "%s, with the key in %s", p.Founder.Login, l.Key.Source)
	printFund(w, l.Genesis)
	printCouncil(w, l.Genesis.Policy)
	printRules(w, l.Genesis.Policy)
	if policy := l.Genesis.Policy; policy.Forge == ledger.Gitea || policy.Home != "" {
		row(w, "home", "%s", policy.Where())
	}
	if l.Tools != nil {
		row(w, "workflows", "run the tools of %s", l.Tools)
	} else if p.Forge == ledger.NoForge {
		row(w, "forge", "none: keys are the only identity, and `gitcoin settle` lands slips")
	}
}

func (f *initFlags) printNext(w io.Writer, p genesis.Plan, l *genesis.Ledger) {
	if l.NewKey {
		fmt.Fprintf(w, "\nThe key is new, and has no passphrase. Back it up; `ssh-keygen -p -f %s` locks it.\n", word(p.KeyFile))
	} else if abs, err := filepath.Abs(p.KeyFile); err == nil && strings.HasPrefix(abs, l.Dir+string(filepath.Separator)) {
		fmt.Fprintln(w, "\nThe key is inside the repository, where one `git add` would publish it. Move it out.")
	}
	warnOfLoneKey(w, l.Genesis.Policy)
	warnOfFund(w, l.Genesis)
	if p.Forge == ledger.NoForge {
		f.printNextWithoutForge(w, p, l.Genesis)
		return
	}
	if p.Founder.ID == 0 {
		fmt.Fprintf(w, "\nThe account id of %s is not known, so a rename would cost them their coins.\n"+
			"Once the ledger runs, `gitcoin rotate-key` binds it.\n", p.Founder.Login)
	}
	if l.Tools == nil {
		fmt.Fprintf(w, "\nThere are no workflows yet: %s\n", text.Line(l.Unpinned.Error()))
		if next := hint.Of(l.Unpinned); next != "" {
			fmt.Fprintf(w, "hint: %s\n", text.Line(next))
		}
	}
	if p.Forge == ledger.Gitea {
		explainGitea(w, l.Genesis.Policy)
	}
	fmt.Fprintln(w, "\nNext:")
	if f.dir != "." {
		fmt.Fprintf(w, "  cd %s\n", word(f.dir))
	}
	if l.Tools == nil {
		fmt.Fprintln(w, "  gitcoin workflows --tools OWNER/NAME@COMMIT   # the tools' repository, and all 40 digits")
		fmt.Fprintf(w, "  git add .%s && git commit -m 'Add the workflows'\n", p.Forge)
	}
	if p.Forge == ledger.Gitea {
		printNextOnGitea(w, l)
		return
	}
	fmt.Fprintln(w, "  gh auth refresh --scopes workflow   # over HTTPS, git's token needs it to push workflows")
	if l.HasOrigin {
		fmt.Fprintln(w, "  git push -u origin HEAD   # origin must be the ledger's own repository")
	} else {
		fmt.Fprintf(w, "  gh repo create %s --public --source . --push   # or push to a repository of yours\n", word(filepath.Base(l.Dir)))
	}
	fmt.Fprintln(w, "  gitcoin setup")
}
