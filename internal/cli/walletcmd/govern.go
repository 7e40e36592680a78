package walletcmd

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/policyedit"
)

func proposeCommand() *cobra.Command {
	f := new(flags)
	var file, format string
	var slips bool
	cmd := &cobra.Command{
		Use:   "propose {FIELD=VALUE... | --file FILE | --format 2}",
		Short: "Propose a change of policy, or the upgrade to format 2",
		Long: `Propose makes the slip or pull request that changes the policy, with your
vote. Fields that you leave out keep their values. council+=NAME adds a member,
and council-=NAME removes one. The fields are:

  ` + strings.Join(policyedit.Fields(), "\n  "),
		Example: `  gitcoin propose expiry_hours=72 council=alice,bob,carol
  gitcoin propose council+=dave council-=bob
  gitcoin propose rules=2 unclaimed_days=90
  gitcoin propose --format 2`,
		ValidArgsFunction: func(*cobra.Command, []string, string) (settings []string, _ cobra.ShellCompDirective) {
			for _, field := range policyedit.Fields() {
				settings = append(settings, field+"=")
			}
			return settings, cobra.ShellCompDirectiveNoSpace | cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(cmd *cobra.Command, settings []string) error {
			if format != "" {
				settings = append(settings, "format="+format)
			}
			if cmd.Flags().Changed("slips") {
				settings = append(settings, fmt.Sprint("slips=", slips))
			}
			if file == "" && len(settings) == 0 {
				return hint.With(errors.New("there is nothing to propose"), "name a setting such as expiry_hours=72; --help lists them")
			}
			return f.act(cmd, func(ctx context.Context, w *wallet.Wallet) (*outbox.Result, error) {
				return w.Propose(ctx, func(p ledger.Policy) (ledger.Policy, error) { return editPolicy(p, file, settings) })
			})
		},
	}
	f.proposes(cmd)
	f.signs(cmd)
	cmd.Flags().StringVar(&file, "file", "", "a JSON `file` of the fields to set")
	cmd.Flags().BoolVar(&slips, "slips", false, "let proposals come as slips")
	cmd.Flags().StringVar(&format, "format", "", "move every coin to the layout of this `number`")
	return cmd
}

func editPolicy(p ledger.Policy, file string, settings []string) (ledger.Policy, error) {
	if file != "" {
		content, err := textfile.Read(file, ledger.MaxListSize)
		if err != nil {
			return p, err
		}
		if p, err = policyedit.Merge(p, content); err != nil {
			return p, fmt.Errorf("%s: %w", file, err)
		}
	}
	return policyedit.Set(p, settings)
}
