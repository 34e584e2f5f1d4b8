<icu_chain locale="">
  <transliterate rule="{ œ > oe "/>
  <transform rule="[:Control:] Any-Remove"/>
  <transform rule="[:Punctuation:] Remove"/>
  <transform rule="NFD; [:Nonspacing Mark:] Remove; NFC"/>
  <display/>
  <casemap rule="l"/>
</icu_chain>
