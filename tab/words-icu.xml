<!-- Words end where a line may break. Punctuation and case do not count; accents do. -->
<icu_chain locale="en">
  <transform rule="[:Cc:] Remove"/>
  <tokenize rule="l"/>
  <transform rule="[[:White_Space:][:P:]] Remove"/>
  <display/>
  <casemap rule="l"/>
</icu_chain>
