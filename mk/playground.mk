PORT ?= 8000

.PHONY: playground lint-playground

# It needs npm, and nothing compiled.
playground: $(VENV)/tools
	@mkdir -p build
	$(BIN)/derive playground -o build/playground
	$(BIN)/python -m http.server --bind 127.0.0.1 --directory build/playground $(PORT)

lint-playground: node_modules/.package-lock.json
	npm run --silent lint

node_modules/.package-lock.json: package-lock.json
	npm ci --silent --ignore-scripts
