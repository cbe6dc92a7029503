"""Loads a saved team with AutoGen's AgentBuilder, and runs it on a task."""

import sys

import autogen
from autogen.agentchat.contrib.captainagent import AgentBuilder


def main(path, task):
    # The export asks for Docker, which a test cannot count on. Here no code runs.
    agents, _ = AgentBuilder().load(path, code_execution_config=False)
    chat = autogen.GroupChat(agents, messages=[], speaker_selection_method="round_robin")
    user = autogen.UserProxyAgent("User", human_input_mode="NEVER", code_execution_config=False)
    user.initiate_chat(autogen.GroupChatManager(chat), message=task)
    print(",".join(agent.name for agent in agents))


if __name__ == "__main__":
    main(*sys.argv[1:])
