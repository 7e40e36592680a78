package cli

import (
	"context"
	"errors"
	"io/fs"
	"path/filepath"

	"github.com/btcsuite/btcd/wire/v2"
	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/anchor/internal/bitcoin"
	"github.com/gitcoin/gitcoin/anchor/internal/disk"
	"github.com/gitcoin/gitcoin/anchor/internal/endpoint"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
	"github.com/gitcoin/gitcoin/anchor/internal/keyfile"
)

const (
	keyFileUsage = "a `file` with the private key, as 64 hex digits"
	rerunHelp    = "A transaction is saved before it is sent. After any failure, run the same\ncommand again."
)

func (a *app) bitcoinCommand() *cobra.Command {
	return group(&cobra.Command{
		Use:   "bitcoin",
		Short: "Keep a git-mark trail: Taproot outputs whose keys commit to the history",
		Example: `  gitcoin-anchor bitcoin init --network signet --key-file ~/anchor.key
  gitcoin-anchor bitcoin verify --esplora https://mempool.space/signet/api`,
	}, a.initCommand(), a.genesisCommand(), a.advanceCommand(), a.topUpCommand(), a.closeCommand(), a.bitcoinVerifyCommand(), a.showCommand())
}

// nodeFlags name a Bitcoin node.
type nodeFlags struct {
	rpc     endpoint.Config
	esplora string
}

func (f *nodeFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.rpc.URL, "rpc", "", "the `URL` of btcd or Bitcoin Core, run with txindex")
	cmd.Flags().StringVar(&f.rpc.LoginFile, "rpc-login", "", "a `file` with USER:PASSWORD, such as Core's .cookie")
	cmd.Flags().StringVar(&f.rpc.CertFile, "rpc-cert", "", "a `file` with the node's TLS certificate")
	cmd.Flags().StringVar(&f.esplora, "esplora", "", "the `URL` of an Esplora API, in place of --rpc")
	cmd.MarkFlagsMutuallyExclusive("rpc", "esplora")
}

func (f *nodeFlags) given() bool { return f.rpc.URL != "" || f.esplora != "" }

// dial returns the node, once it has shown that it is on the network.
func (f *nodeFlags) dial(ctx context.Context, network bitcoin.Network) (bitcoin.Node, error) {
	if !f.given() {
		return nil, fault.Errorf("no node was named").Hintf("add --rpc URL or --esplora URL")
	}
	config := f.rpc
	if f.esplora != "" {
		config.URL = f.esplora
	}
	at, err := endpoint.Open(config)
	if err != nil {
		return nil, err
	}
	var node bitcoin.Node = bitcoin.RPC{At: at}
	if f.esplora != "" {
		node = bitcoin.Esplora{At: at}
	}
	return node, network.Check(ctx, node)
}

// markerFlags are those of the commands that change a trail.
type markerFlags struct {
	nodeFlags
	network string
	keyFile string
	txid    string
	vout    string
}

func (f *markerFlags) register(cmd *cobra.Command) {
	f.nodeFlags.register(cmd)
	requiredString(cmd, &f.network, "network", "the network's `name`: "+bitcoin.NetworkNames)
}

func (f *markerFlags) depositFlags(cmd *cobra.Command) {
	requiredString(cmd, &f.txid, "txid", "the `id` of the transaction that pays the address from init")
	requiredString(cmd, &f.vout, "vout", "the `number` of its output, from 0")
}

func (f *markerFlags) outPoint() (wire.OutPoint, error) {
	return gitmark.ParseOutPoint(f.txid + ":" + f.vout)
}

func (a *app) withMarker(ctx context.Context, f *markerFlags, run func(*bitcoin.Marker) error) error {
	network, err := bitcoin.NetworkNamed(f.network)
	if err != nil {
		return err
	}
	return a.withJournal(ctx, func(repo *git.Repo, journal *disk.Journal) error {
		node, err := f.dial(ctx, network)
		if err != nil {
			return err
		}
		return run(&bitcoin.Marker{Repo: repo, Journal: journal, Network: network, Node: node, Confirm: a.confirmSpend})
	})
}

func (a *app) initCommand() *cobra.Command {
	var network, keyFile string
	cmd := &cobra.Command{
		Use:     "init",
		Short:   "Make a key, unless its file exists, and print the address to fund",
		Example: "  gitcoin-anchor bitcoin init --network signet --key-file ~/anchor.key",
		Args:    cobra.NoArgs,
		RunE:    action(func(ctx context.Context, _ []string) error { return a.initKey(ctx, network, keyFile) }),
	}
	requiredString(cmd, &network, "network", "the network's `name`: "+bitcoin.NetworkNames)
	requiredString(cmd, &keyFile, "key-file", keyFileUsage)
	a.jsonFlag(cmd)
	return cmd
}

func (a *app) initKey(ctx context.Context, networkName, keyFile string) error {
	network, err := bitcoin.NetworkNamed(networkName)
	if err != nil {
		return err
	}
	key, err := keyfile.Read(keyFile)
	if errors.Is(err, fs.ErrNotExist) {
		if a.inWorkTree(ctx, keyFile) {
			return fault.Errorf("%s would be in the work tree, one `git add` from being published", keyFile).Hintf("keep the key outside the repository")
		}
		if key, err = keyfile.Create(keyFile); err == nil {
			a.notef("Wrote a new key to %s. Back it up: nothing else can spend the trail's coins.", keyFile)
		}
	}
	if err != nil {
		return err
	}
	pubkey := gitmark.KeyOf(key.PubKey())
	address, err := network.Address(pubkey)
	if err != nil {
		return err
	}
	a.notef("Pay this address, then give that output to `gitcoin-anchor bitcoin genesis`, or to `top-up` if there is a trail.")
	a.notef("A mark costs %d sat at 1 sat/vB, and `close` pays out what is left.", gitmark.SpendSize)
	return a.result(map[string]string{"network": network.Name, "address": address, "pubkey": pubkey.String()}, address)
}

// inWorkTree reports whether a new file would be in the repository, if there is one.
func (a *app) inWorkTree(ctx context.Context, path string) bool {
	repo, err := git.Open(ctx, a.repoDir)
	if err != nil {
		return false
	}
	holder, err := git.Open(ctx, filepath.Dir(path))
	return err == nil && holder.WorkTree == repo.WorkTree
}

func (a *app) genesisCommand() *cobra.Command {
	var f markerFlags
	var blocktrails bool
	cmd := &cobra.Command{
		Use:   "genesis",
		Short: "Start the trail at an output that pays the address from init",
		Example: `  gitcoin-anchor bitcoin genesis --network signet --key-file ~/anchor.key \
      --txid TXID --vout 0 --esplora https://mempool.space/signet/api`,
		Args: cobra.NoArgs,
		RunE: action(func(ctx context.Context, _ []string) error { return a.genesis(ctx, &f, blocktrails) }),
	}
	f.register(cmd)
	requiredString(cmd, &f.keyFile, "key-file", keyFileUsage)
	f.depositFlags(cmd)
	cmd.Flags().BoolVar(&blocktrails, "blocktrails", false, "also keep the trail in "+bitcoin.BlocktrailsPath)
	a.jsonFlag(cmd)
	return cmd
}

func (a *app) genesis(ctx context.Context, f *markerFlags, blocktrails bool) error {
	funded, err := f.outPoint()
	if err != nil {
		return err
	}
	key, err := keyfile.Read(f.keyFile)
	if err != nil {
		return err
	}
	paths := []string{bitcoin.TxoPath}
	if blocktrails {
		paths = append(paths, bitcoin.BlocktrailsPath)
	}
	return a.withMarker(ctx, f, func(m *bitcoin.Marker) error {
		result, err := m.Genesis(ctx, key.PubKey(), funded, paths)
		if err != nil {
			return err
		}
		return a.printTip(result, "")
	})
}
