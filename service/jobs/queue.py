"""How we address DBOS. These names are stored with every queued job: a change would strand it."""

from dbos import DBOSClient, DBOSPortableJSONSerializer, EnqueueOptions, WorkflowSerializationFormat
from sqlalchemy import Connection, Engine

APPLICATION = "worksignal"
VERSION = "1"
QUEUE = "designs"
WORKFLOW = "design"
SERIALIZER = DBOSPortableJSONSerializer()


def client_for(engine: Engine) -> DBOSClient:
    """A client that raises during an outage, where the default would block."""
    return DBOSClient(
        system_database_engine=engine,
        application_name=APPLICATION,
        serializer=SERIALIZER,
        retry_connection_errors=False,
        lazy=True,
    )


def enqueue(client: DBOSClient, transaction: Connection, job_id: str) -> None:
    options: EnqueueOptions = {
        "workflow_name": WORKFLOW,
        "workflow_id": job_id,
        "queue_name": QUEUE,
        "app_version": VERSION,
        "serialization_type": WorkflowSerializationFormat.PORTABLE,
    }
    client.enqueue_in_transaction(transaction, options, job_id)
