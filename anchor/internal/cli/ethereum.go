package cli

import (
	"cmp"
	"context"
	"os"

	"github.com/ethereum/go-ethereum/common"
	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/anchor/internal/endpoint"
	"github.com/gitcoin/gitcoin/anchor/internal/ethereum"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
)

// rpcVariable keeps a URL with a token in it off the command line.
const rpcVariable = "GITCOIN_ETHEREUM_RPC"

func (a *app) ethereumCommand() *cobra.Command {
	return group(&cobra.Command{
		Use:   "ethereum",
		Short: "Keep checkpoints: commits that a contract has hashed and dated itself",
		Example: `  gitcoin-anchor ethereum checkpoint --network sepolia --rpc URL --key-file ~/anchor.key
  gitcoin-anchor ethereum verify --network sepolia --rpc URL`,
	}, a.deployCommand(), a.checkpointCommand(), a.ethereumVerifyCommand(), a.proveCommand(), a.hookCommand(), a.prePushCommand())
}

// chainFlags name a network and a node on it.
type chainFlags struct {
	network string
	rpc     string
}

func (f *chainFlags) register(cmd *cobra.Command) {
	requiredString(cmd, &f.network, "network", "the network's `name`: "+ethereum.NetworkNames)
	cmd.Flags().StringVar(&f.rpc, "rpc", "", "the `URL` of a node (default $"+rpcVariable+")")
}

func (f *chainFlags) dial(ctx context.Context) (*ethereum.Chain, error) {
	network, err := ethereum.NetworkNamed(f.network)
	if err != nil {
		return nil, err
	}
	url := cmp.Or(f.rpc, os.Getenv(rpcVariable))
	if url == "" {
		return nil, fault.Errorf("no node was named").Hintf("add --rpc URL, or set %s", rpcVariable)
	}
	at, err := endpoint.Open(endpoint.Config{URL: url})
	if err != nil {
		return nil, err
	}
	return ethereum.Dial(ctx, network, at)
}

// optionalAddress reads a flag's address, which is zero if the flag is empty.
func optionalAddress(flag, text string) (common.Address, error) {
	if text == "" {
		return common.Address{}, nil
	}
	address, err := ethereum.ParseAddress(text)
	if err != nil {
		return common.Address{}, fault.Errorf("--%s: %w", flag, err).Hintf("copy the address again")
	}
	return address, nil
}
