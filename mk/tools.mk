# Outside programs. A target that needs one lists $(CADICAL) or $(LEAN) as a prerequisite.
# Each is the program that the variable names, or the one on PATH, or is installed into .tools/.

TOOLS := $(CURDIR)/.tools
locate = $(or $(shell command -v '$(or $(1),$(2))'),$(1),$(TOOLS)/$(2)/bin/$(2))

override CADICAL := $(call locate,$(CADICAL),cadical)
override LEAN := $(call locate,$(LEAN),lean)
export CADICAL LEAN

define conda-install
@command -v micromamba >/dev/null || { echo 'Put $(1) or micromamba on PATH.' >&2; exit 2; }
micromamba create --yes --quiet --prefix '$(TOOLS)/$(1)' --override-channels -c conda-forge '$(2)'
endef

.PHONY: tools

tools: $(CADICAL) $(LEAN)

# Each has a prefix of its own, because Lean brings an older CaDiCaL.
$(TOOLS)/cadical/bin/cadical:
	$(call conda-install,cadical,cadical=3)

$(TOOLS)/lean/bin/lean:
	$(call conda-install,lean,lean4=4.33)
