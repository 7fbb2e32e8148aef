"""What a user can do on the page."""

from contextlib import contextmanager
from urllib.parse import urlencode

from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait


class Visitor:
    def __init__(self, browser, address, downloads):
        self.browser, self.address, self._downloads = browser, address, downloads

    def __getitem__(self, selector):
        return " ".join(self.find(selector).text.split())

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def value(self, selector):
        return self.find(selector).get_property("value")

    def until(self, condition):
        return WebDriverWait(self.browser, 120, 0.02).until(lambda _: condition())

    def settled(self):
        self.until(lambda: self.all("#output[aria-busy=false]"))
        return self

    def follow(self, link):
        self.browser.get(link)
        self.until(lambda: "#" not in self.browser.current_url)
        return self

    def visit(self, **work):
        return self.follow(f"{self.address}#{urlencode(work)}").settled()

    def click(self, selector, text=None):
        found = next(each for each in self.all(selector) if text in (None, each.text))
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", found)
        found.click()
        return self.settled()

    def choose(self, selector, text):
        Select(self.find(selector)).select_by_visible_text(text)
        return self.settled()

    def type(self, selector, text):
        self.find(selector).send_keys(Keys.CONTROL, "a", Keys.NULL, text)
        return self.settled()

    def press(self, *keys):
        ActionChains(self.browser, duration=0).send_keys(*keys).perform()

    def download(self, selector, name):
        self.click(selector)
        path = self._downloads / name
        self.until(lambda: [*self._downloads.iterdir()] == [path] and path.stat().st_size)
        data = path.read_bytes()
        path.unlink()
        return data

    @contextmanager
    def in_view(self):
        self.browser.switch_to.frame(self.find("iframe"))
        try:
            self.until(lambda: self.all("body.derive") and self["body"])
            yield
        finally:
            self.browser.switch_to.default_content()
