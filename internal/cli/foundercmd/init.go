package foundercmd

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/founder/genesis"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/keyfile"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
)

type initFlags struct {
	dir, branch, tools string
	founder, keyFile   string
	founderID          int64
	preset             string
	forge, home        string
	name, symbol       string
	fund               fundFlags
	supply             string
	holders            []string
	holdersFile        string
	format             int
	rules              int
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
On a terminal it asks which, and asks for the supply. With no terminal, or with
--yes, it is classic, with the default supply.

With --holders, the first balances come from a list of logins and amounts, as a
spreadsheet saves it. The founder, or the fund, gets the rest of the supply. A
list that gives them a share too is the whole supply.

With --founder it needs no network. Without, it asks GitHub whose token you have.

With --forge gitea, it is for Gitea or Forgejo, where votes are signed and the
workflows need a bot account's token. Name the repository with --home: only a
move can change its host later.

With --forge none, git alone runs the ledger: there are no accounts and no
workflows, proposals are slips, and gitcoin settle lands them. That is also how
one runs on GitLab or Radicle.

With --fund, the supply goes to a fund that takes several signers to spend: you,
and each --signer, who gives you the public key that gitcoin keygen prints.

With --adopt, in a clone of a ledger of the Python tools, it opens the pull
request that moves that ledger onto these, with its history whole.`,
		Example: `  gitcoin init ledger --preset community
  gitcoin init ledger --founder alice --key-file ~/alice.key --supply 1000000 --holder bob=5000
  gitcoin init ledger --supply 1000000 --holders members.csv
  gitcoin init ledger --forge gitea --founder alice --home https://git.example.org/alice/ledger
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
	flags.StringVar(&f.holdersFile, "holders", "", "a `file` of first holders, with a login and an amount in each row")
	flags.StringVar(&f.name, "name", "", "the `text` that the ledger is called by")
	flags.StringVar(&f.symbol, "symbol", "", "the `text` that is shown after amounts (default: GTC)")
	flags.StringVar(&f.fund.name, "fund", "", "the `name` of a fund that gets the supply, in place of the founder")
	flags.StringArrayVar(&f.fund.signers, "signer", nil, "a signer of the fund beside the founder, as `LOGIN=PUBLIC-KEY`, once for each")
	flags.IntVar(&f.fund.threshold, "threshold", 0, "the `number` of signers that a payment of the fund needs (default: more than half)")
	flags.StringVar(&f.preset, "preset", "", "the `name` of the first rules: community or classic")
	flags.StringVar(&f.forge, "forge", string(ledger.GitHub), "the `name` of the site that vouches for logins: github, gitea (for Forgejo too) or none")
	flags.StringVar(&f.home, "home", "", "the repository's web `address` (default: on Gitea, that of the remote origin)")
	flags.IntVar(&f.format, "format", 0, "1, which the Python tools can read, or 2, for more than 3,000 coins (default: 2 for community, 1 for classic)")
	flags.IntVar(&f.rules, "rules", 0,
		"2, with payments by id and bounties, or 1, which older tools can read (default: 2 for community, 1 for classic)")
	flags.StringVar(&f.branch, "branch", "main", "the `name` of a new repository's branch")
	flags.StringVar(&f.tools, "tools", "", toolsUsage)
	flags.BoolVar(&f.adopt, "adopt", false, "propose to move a ledger of the Python tools onto these")
	flags.BoolVarP(&f.yes, "yes", "y", false, "ask nothing: neither for a preset or the supply, nor before --adopt opens its pull request")
	flags.BoolVar(&f.noPush, "no-push", false, "with --adopt, only commit to a new branch, with no network")
	for _, ofGenesis := range []string{"founder-id", "key-file", "supply", "holder", "holders", "preset", "forge", "home", "format", "rules", "branch", "name", "symbol", "fund", "signer", "threshold"} {
		cmd.MarkFlagsMutuallyExclusive("adopt", ofGenesis)
	}
	return cmd
}

func (f *initFlags) run(cmd *cobra.Command) error {
	p, err := f.plan(cmd)
	if err != nil {
		return err
	}
	p.Ask = newPrompt(cmd, f.yes).Asker(cmd.Context())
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
	if p.Rules, err = f.chooseRules(cmd); err != nil {
		return p, err
	}
	if p.Forge, err = f.chooseForge(cmd); err != nil {
		return p, err
	}
	if cmd.Flags().Changed("home") {
		if p.Home, err = genesis.ParseHome(f.home); err != nil {
			return p, hint.With(fmt.Errorf("--home: %w", err), "write it as a browser shows it, such as https://git.example.org/alice/ledger")
		}
	}
	if p.Supply, err = payout.ParseAmount(f.supply); err != nil {
		return p, fmt.Errorf("--supply: %w", err)
	}
	if p.Shares, err = parseShares(f.holders); err != nil {
		return p, err
	}
	p.Name, p.Symbol = strings.TrimSpace(f.name), strings.TrimSpace(f.symbol)
	if cmd.Flags().Changed("holders") {
		listed, err := f.readHolders(cmd, p)
		if err != nil {
			return p, err
		}
		p.Shares = append(listed, p.Shares...)
	}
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
	if p.Preset, err = f.choosePreset(cmd); err != nil {
		return p, err
	}
	p.Supply, err = f.chooseSupply(cmd, p)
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
