namespace AttachProxy;

/// <summary>
/// Matches <c>*</c> and <c>?</c>. Loading the regular expression library would take longer than the whole hook.
/// </summary>
internal static class Wildcard
{
    public static bool Matches(string pattern, string text)
    {
        int inPattern = 0,
            inText = 0;
        int lastStar = -1,
            starEnd = 0;
        while (inText < text.Length)
        {
            if (inPattern < pattern.Length && pattern[inPattern] == '*')
            {
                lastStar = inPattern++;
                starEnd = inText;
            }
            else if (inPattern < pattern.Length && (pattern[inPattern] == '?' || pattern[inPattern] == text[inText]))
            {
                inPattern++;
                inText++;
            }
            else if (lastStar >= 0)
            {
                // Let the last star take one more character, and try the rest again.
                inPattern = lastStar + 1;
                inText = ++starEnd;
            }
            else
            {
                return false;
            }
        }
        return pattern.Substring(inPattern).Trim('*').Length == 0;
    }
}
