// Package bitcoin keeps a repository's git-mark trail: it extends the trail
// through a node, and verifies it against the history and the chain.
package bitcoin

import (
	"context"
	"fmt"
	"strings"

	"github.com/btcsuite/btcd/address/v2"
	"github.com/btcsuite/btcd/chaincfg/v2"
	"github.com/btcsuite/btcd/txscript/v2"
	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
)

// NetworkNames lists the networks that a node can be asked about.
const NetworkNames = "mainnet, tbtc4, signet or regtest"

var networks = map[string]*chaincfg.Params{
	"mainnet": &chaincfg.MainNetParams,
	"tbtc4":   &chaincfg.TestNet4Params,
	"signet":  &chaincfg.SigNetParams,
	"regtest": &chaincfg.RegressionNetParams,
}

// Network is a Bitcoin network, under the name that trails give it.
type Network struct {
	Name   string
	params *chaincfg.Params
}

// NetworkNamed looks a network up. There is no default.
func NetworkNamed(name string) (Network, error) {
	params, ok := networks[name]
	if !ok {
		return Network{}, fault.Errorf("%q is not a known network", name).
			Hintf("use %s; a trail on any other can only be verified with --offline", NetworkNames)
	}
	return Network{Name: name, params: params}, nil
}

// Address returns the address that pays key.
func (n Network) Address(key gitmark.OutputKey) (string, error) {
	taproot, err := address.NewAddressTaproot(key[:], n.params)
	if err != nil {
		return "", err
	}
	return taproot.EncodeAddress(), nil
}

// Script returns the output script of an address on this network. Its errors do
// not quote the text, which may be a private key that was pasted by mistake.
func (n Network) Script(text string) ([]byte, error) {
	text = strings.TrimSpace(text)
	to, err := address.DecodeAddress(text, n.params)
	// The decoder also takes bare public keys, and reads some scripts as others;
	// neither is written back as it came. Anyone can spend from an anchor address.
	_, anyones := to.(*address.AddressPayToAnchor)
	if err != nil || !to.IsForNet(n.params) || !strings.EqualFold(to.EncodeAddress(), text) || anyones {
		return nil, fault.Errorf("that is not the address of a wallet on %s", n.Name).
			Hintf("copy it again, from a wallet that is on %s", n.Name)
	}
	return txscript.PayToAddrScript(to)
}

// addressOf returns the address of an output script, or else the script in hex.
func (n Network) addressOf(script []byte) string {
	class, to, _, err := txscript.ExtractPkScriptAddrs(script, n.params)
	if err != nil || len(to) != 1 || class == txscript.PubKeyTy || class == txscript.MultiSigTy {
		return fmt.Sprintf("the script %.100x", script)
	}
	return to[0].EncodeAddress()
}

func (n Network) payout(closing *wire.MsgTx) *Payout {
	return &Payout{To: n.addressOf(closing.TxOut[0].PkScript), Amount: closing.TxOut[0].Value}
}

// Check fails unless the node is on this network. A signature is good on any
// network, so this is what keeps a test from spending real coins.
func (n Network) Check(ctx context.Context, node Node) error {
	genesis, err := node.Genesis(ctx)
	if err != nil {
		return fmt.Errorf("asking the node for its network: %w", err)
	}
	actual := "an unknown network"
	for name, params := range networks {
		if params.GenesisHash.String() == genesis {
			actual = name
		}
	}
	if actual != n.Name {
		return fault.Errorf("the node is on %s, not %s", actual, n.Name).Hintf("name a node that is on %s", n.Name)
	}
	return nil
}
