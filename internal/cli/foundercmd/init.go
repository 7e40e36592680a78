package foundercmd

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/founder/genesis"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/keyfile"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
)

type initFlags struct {
	dir, branch, tools string
	founder, keyFile   string
	founderID          int64
	preset, forge      string
	name, symbol       string
	fund               fundFlags
	supply             string
	holders            []string
	format             int
	adopt, noPush, yes bool
}

func initCommand() *cobra.Command {
	f := initFlags{dir: "."}
	cmd := &cobra.Command{
		Use:   "init [DIR]",
		Short: "Found a ledger, or adopt one of the Python tools",
		Long: `Founds a ledger in an empty folder or in a repository, such as a copy of these
tools: one commit with the first coins, the founder's key, the rules and the
workflows. It makes the key if its file does not exist, and overwrites nothing.

The preset gives the first rules, which a vote can change later:

` + presets + `
On a terminal it asks which. With no terminal, or with --yes, it is classic.

With --founder it needs no network. Without, it asks GitHub whose token you have.

With --forge none, git alone runs the ledger: there are no accounts and no
workflows, proposals are slips, and gitcoin settle lands them.

With --fund, the supply goes to a fund that takes several signers to spend: you,
and each --signer, who gives you the public key that gitcoin keygen prints.

With --adopt, in a clone of a ledger of the Python tools, it opens the pull
request that moves that ledger onto these, with its history whole.`,
		Example: `  gitcoin init ledger --preset community
  gitcoin init ledger --founder alice --key-file ~/alice.key --supply 1000000 --holder bob=5000
  gitcoin init ledger --forge none --founder alice
  gitcoin init ledger --name "Acme Thanks" --symbol THX --fund treasury --signer bob=KEY --signer carol=KEY
  gitcoin init --adopt`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				f.dir = args[0]
			}
			if f.adopt {
				return f.runAdopt(cmd)
			}
			return f.run(cmd)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.founder, "founder", "", "the founder's `login` (default: that of your token)")
	flags.Int64Var(&f.founderID, "founder-id", 0, "the founder's account `id`, which keeps their coins through a rename")
	flags.StringVar(&f.keyFile, "key-file", "", "the founder's key, made if this `file` does not exist (default: your first key)")
	flags.StringVar(&f.supply, "supply", ledger.DefaultSupply.String(), "the `amount` that will ever exist")
	flags.StringArrayVar(&f.holders, "holder", nil, "a first holder's share, as `LOGIN=AMOUNT`, once for each; the founder or the fund gets the rest")
	flags.StringVar(&f.name, "name", "", "the `text` that the ledger is called by")
	flags.StringVar(&f.symbol, "symbol", "", "the `text` that is shown after amounts (default: GTC)")
	flags.StringVar(&f.fund.name, "fund", "", "the `name` of a fund that gets the supply, in place of the founder")
	flags.StringArrayVar(&f.fund.signers, "signer", nil, "a signer of the fund beside the founder, as `LOGIN=PUBLIC-KEY`, once for each")
	flags.IntVar(&f.fund.threshold, "threshold", 0, "the `number` of signers that a payment of the fund needs (default: more than half)")
	flags.StringVar(&f.preset, "preset", "", "the `name` of the first rules: community or classic")
	flags.StringVar(&f.forge, "forge", string(ledger.GitHub), "the `name` of the site that vouches for logins: github or none")
	flags.IntVar(&f.format, "format", 0, "1, which the Python tools can read, or 2, for more than 3,000 coins (default: 2 for community, 1 for classic)")
	flags.StringVar(&f.branch, "branch", "main", "the `name` of a new repository's branch")
	flags.StringVar(&f.tools, "tools", "", toolsUsage)
	flags.BoolVar(&f.adopt, "adopt", false, "propose to move a ledger of the Python tools onto these")
	flags.BoolVarP(&f.yes, "yes", "y", false, "ask nothing: neither for a preset, nor before --adopt opens its pull request")
	flags.BoolVar(&f.noPush, "no-push", false, "with --adopt, only commit to a new branch, with no network")
	for _, ofGenesis := range []string{"founder-id", "key-file", "supply", "holder", "preset", "forge", "format", "branch", "name", "symbol", "fund", "signer", "threshold"} {
		cmd.MarkFlagsMutuallyExclusive("adopt", ofGenesis)
	}
	return cmd
}

func (f *initFlags) run(cmd *cobra.Command) error {
	p, err := f.plan(cmd)
	if err != nil {
		return err
	}
	l, err := genesis.New(cmd.Context(), p)
	if err != nil {
		return err
	}
	printFounded(cmd.OutOrStdout(), p, l)
	f.printNext(cmd.ErrOrStderr(), p, l)
	return nil
}

func (f *initFlags) plan(cmd *cobra.Command) (p genesis.Plan, err error) {
	p = genesis.Plan{Dir: f.dir, Branch: f.branch, KeyFile: f.keyFile, Format: ledger.Format(f.format)}
	if f.noPush {
		return p, hint.With(errors.New("--no-push goes with --adopt"), "leave it out: founding a ledger pushes nothing")
	}
	if cmd.Flags().Changed("format") && p.Format != ledger.Format1 && p.Format != ledger.Format2 {
		return p, hint.With(fmt.Errorf("there is no format %d", f.format), "choose 1 or 2")
	}
	if p.NoForge, err = f.hasNoForge(cmd); err != nil {
		return p, err
	}
	if p.Supply, err = payout.ParseAmount(f.supply); err != nil {
		return p, fmt.Errorf("--supply: %w", err)
	}
	if p.Shares, err = parseShares(f.holders); err != nil {
		return p, err
	}
	p.Name, p.Symbol = strings.TrimSpace(f.name), strings.TrimSpace(f.symbol)
	if p.Fund, err = f.fund.parse(cmd); err != nil {
		return p, err
	}
	if p.Tools, err = namedTools(cmd, f.tools); err != nil {
		return p, err
	}
	if p.KeyFile == "" {
		if p.KeyFile, err = keyfile.DefaultPath(); err != nil {
			return p, err
		}
	}
	p.Founder = ledger.Account{Login: strings.TrimPrefix(f.founder, "@"), ID: f.founderID}
	if cmd.Flags().Changed("founder-id") && (f.founderID < 1 || f.founder == "") {
		return p, hint.With(errors.New("--founder-id takes a number from 1, and goes with --founder"), "leave out both, and GitHub is asked")
	}
	if f.founder == "" {
		if p.Founder, err = tokenOwner(cmd.Context()); err != nil {
			return p, err
		}
	}
	p.Preset, err = f.choosePreset(cmd)
	return p, err
}

func parseShares(values []string) (shares []ledger.Holding, err error) {
	for _, value := range values {
		login, amount, _ := strings.Cut(value, "=")
		var share ledger.Holding
		if share.Owner, err = payout.ParseLogin(strings.TrimSpace(login)); err == nil {
			share.Amount, err = payout.ParseAmount(strings.TrimSpace(amount))
		}
		if err != nil {
			return nil, hint.With(fmt.Errorf("--holder %.100q: %w", value, err), "write a share as bob=5000, with a --holder for each")
		}
		shares = append(shares, share)
	}
	return shares, nil
}

func tokenOwner(ctx context.Context) (ledger.Account, error) {
	const offline = "name the founder with --founder LOGIN, or log in with `gh auth login`"
	host, err := session.Home()
	if err != nil {
		return ledger.Account{}, err
	}
	// A client is for one repository, and this one request names none.
	client, token, err := session.Connect(ctx, host, "no/repository", ".")
	if err != nil {
		return ledger.Account{}, err
	}
	if !token.Found() {
		return ledger.Account{}, hint.With(fmt.Errorf("there is no token for %s to say who the founder is", host.Name()), offline)
	}
	me, err := client.Me(ctx)
	return ledger.Account{Login: me.Login, ID: me.ID}, hint.With(err, offline)
}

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
	if l.Tools != nil {
		row(w, "workflows", "run the tools of %s", l.Tools)
	} else if p.NoForge {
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
	if p.NoForge {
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
	fmt.Fprintln(w, "\nNext:")
	if f.dir != "." {
		fmt.Fprintf(w, "  cd %s\n", word(f.dir))
	}
	if l.Tools == nil {
		fmt.Fprintln(w, "  gitcoin workflows --tools OWNER/NAME@COMMIT   # the tools' repository, and all 40 digits")
		fmt.Fprintln(w, "  git add .github && git commit -m 'Add the workflows'")
	}
	fmt.Fprintln(w, "  gh auth refresh --scopes workflow   # over HTTPS, git's token needs it to push workflows")
	if l.HasOrigin {
		fmt.Fprintln(w, "  git push -u origin HEAD   # origin must be the ledger's own repository")
	} else {
		fmt.Fprintf(w, "  gh repo create %s --public --source . --push   # or push to a repository of yours\n", word(filepath.Base(l.Dir)))
	}
	fmt.Fprintln(w, "  gitcoin setup")
}
